// The range decoder and its contexts. A decision takes three clocks, and one more for each byte.
//
// The parser names the next context for either outcome while a decision is under way, so that the
// outcome only has to choose between two addresses.
module dlpc_video_range (
    input logic clk_i,
    input logic run_i,  // low between pictures

    input  logic [7:0] byte_i,
    input  logic       byte_valid_i,
    output logic       byte_wanted_o,

    input  logic [19:0] contexts_i,  // after a 0 in the low half, and after a 1 in the high
    input  logic [ 1:0] known_i,     // each half is right; the decision waits for this
    input  logic        learns_i,    // the decision under way is not a plain one
    input  logic        counts_i,    // nor an empty one, which only leads to the next context
    output logic        decided_o,
    output logic        bit_o,
    output logic        settled_o,   // it has all the bytes that it needs so far

    // A misread picture is decoded again, so each position's contexts are saved only once the CRC
    // has proved right. Hold one of these until `copied_o`, while `run_i` is low.
    input  logic load_i,
    input  logic save_i,
    input  logic key_i,
    input  logic position_i,
    output logic copied_o
);
  localparam logic [17:0] FreshContext = {4'd0, 14'd8192};
  localparam logic [3:0] MostSeen = 4'd15;

  // The three clocks of a decision. The first also takes in the outcome of the one before.
  logic multiplying_q, comparing_q;
  logic [31:0] range_q, code_q, bound_q, remainder;
  logic [13:0] chance_q;
  logic [3:0] seen_q;
  logic [19:0] contexts_q;
  logic [9:0] context_q, last_context_q, next_context;
  logic [1:0] known_q;
  logic below, fresh_q, narrow;

  assign {below, remainder} = 33'(code_q) - 33'(bound_q);
  assign next_context       = below ? contexts_q[9:0] : contexts_q[19:10];
  assign narrow             = range_q[31:24] == '0;
  assign byte_wanted_o      = multiplying_q && narrow;
  assign settled_o          = comparing_q;

  always_ff @(posedge clk_i) begin
    decided_o     <= comparing_q && (below ? known_q[0] : known_q[1]);
    multiplying_q <= decided_o || byte_wanted_o;
    comparing_q   <= comparing_q ? !(below ? known_q[0] : known_q[1]) : multiplying_q && !narrow;
    known_q       <= known_i;
    bit_o         <= !below;
    bound_q       <= range_q[31:14] * chance_q;
    if (comparing_q) context_q <= next_context;
    if (multiplying_q) last_context_q <= context_q;
    if (!run_i) {decided_o, multiplying_q, comparing_q} <= 3'b010;
  end

  // The range starts empty and fills with ones, which takes in the first four bytes.
  always_ff @(posedge clk_i) begin
    if (byte_wanted_o && byte_valid_i) begin
      range_q <= {range_q[23:0], {8{fresh_q}}};
      code_q  <= {code_q[23:0], byte_i};
    end else if (decided_o && counts_i) begin
      range_q <= bit_o ? range_q - bound_q : bound_q;
      if (bit_o) code_q <= remainder;
    end
    if (comparing_q) fresh_q <= 1'b0;
    if (!run_i) {range_q, fresh_q} <= {32'd0, 1'b1};
  end

  // A 0 raises the chance by (16384 - chance) >> shift. That is the fall that a 1 would give, and
  // then a rise of 16384 >> shift, less one if the shift drops any bits.
  logic [13:0] fall_q, fallen_q, rise_q;
  logic [3:0] next_seen_q;
  logic [1:0] steadiness, steadiness_q;  // the shift, less 2
  logic [17:0] learned;
  logic inexact_q;

  assign steadiness = seen_q < 4'd2 ? 2'd0 : seen_q < 4'd6 ? 2'd1 : seen_q < MostSeen ? 2'd2 : 2'd3;
  assign learned    = {next_seen_q, fallen_q + (bit_o ? 14'd0 : rise_q)};

  always_ff @(posedge clk_i) begin
    steadiness_q <= steadiness;
    fall_q       <= chance_q >> 2 >> steadiness;
    inexact_q    <= (chance_q[4:0] & ~(5'b11100 << steadiness)) != '0;
    fallen_q     <= chance_q - fall_q;
    rise_q       <= (inexact_q ? 14'd4095 : 14'd4096) >> steadiness_q;
    next_seen_q  <= seen_q + 4'(seen_q != MostSeen);
  end

  (* no_rw_check *) logic [17:0] contexts[1024];
  (* no_rw_check *) logic [17:0] saved[2048];
  logic [17:0] read_q, saved_q, copy_q;
  logic [10:0] copied_q;
  logic [9:0] copy1_q, copy2_q, copy3_q;
  logic [2:0] copying_q;
  logic learning, loading, saving;

  assign learning = decided_o && learns_i;
  assign loading  = load_i && copying_q[1];
  assign saving   = save_i && copying_q[2];
  assign copied_o = copied_q[10] && copying_q == '0;

  always_ff @(posedge clk_i) begin
    if (learning || loading) begin
      contexts[run_i ? last_context_q : copy2_q] <= run_i ? learned : copy_q;
    end
    read_q <= contexts[next_context];
    if (saving) saved[{position_i, copy3_q}] <= {seen_q, chance_q};
    saved_q <= saved[{position_i, copied_q[9:0]}];
  end

  always_ff @(posedge clk_i) begin
    contexts_q <= run_i ? contexts_i : {2{copied_q[9:0]}};
    if (decided_o || !run_i) begin
      {seen_q, chance_q} <= learning && context_q == last_context_q ? learned : read_q;
    end
    copy_q <= key_i ? FreshContext : saved_q;
    {copy3_q, copy2_q, copy1_q} <= {copy2_q, copy1_q, copied_q[9:0]};
    copying_q <= {copying_q[1:0], !copied_q[10]};
    if (!copied_q[10]) copied_q <= copied_q + 11'd1;
    if (!load_i && !save_i) {copied_q, copying_q} <= '0;
  end
endmodule
