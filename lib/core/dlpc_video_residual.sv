// Scales a block's levels into values: step 2 of VIDEO.md's "Rebuilding a block". Each component
// that has levels takes 128 clocks: the two passes of the DCT, or two clocks for each mirror.
//
// A number in a name is how many clocks the signal is behind the counter.
module dlpc_video_residual (
    input logic clk_i,
    input logic clear_i,
    input logic half_i,   // of each buffer that is being filled; the other is being read

    input dlpc_pkg::array_t       array_i,
    input dlpc_pkg::block_t       block_i,
    input logic             [5:0] step_i,

    input  logic start_i,
    output logic busy_o,

    // The next block's levels, by component and index.
    input logic        level_valid_i,
    input logic [ 7:0] level_place_i,
    input logic [13:0] level_i,

    // The values of the block before, by component and mirror, a clock behind that address.
    input  logic [ 7:0] value_place_i,
    output logic [15:0] value_o
);
  localparam logic [6:0] IndexOffset = 7'd12, MirrorIndex = 7'd31;
  localparam logic [4:0] TailClocks = 5'd19;

  (* rom_style = "logic" *) logic [5:0] indices[128];
  initial begin
    for (int i = 0; i < 128; i++) indices[i/64*64+32'(dlpc_pkg::Scans[6*(127-i)+:6])] = 6'(i);
  end

  logic [2:0] left_q;  // the components that are not finished
  logic [6:0] clock_q;
  logic [4:0] tail_q;
  logic [1:0] component;
  logic [5:0] place;
  logic dct_q, counting;

  assign counting  = left_q != '0;
  assign component = left_q[0] ? 2'd0 : left_q[1] ? 2'd1 : 2'd2;
  assign place     = dct_q ? clock_q[5:0] : clock_q[6:1];
  assign busy_o    = counting || tail_q != '0;

  always_ff @(posedge clk_i) begin
    dct_q   <= block_i.residual == dlpc_pkg::Dct;
    clock_q <= counting ? clock_q + 7'd1 : 7'd0;
    tail_q  <= counting ? TailClocks : tail_q - 5'(tail_q != '0);
    if (clock_q == '1) left_q <= left_q & {|left_q[1:0], left_q[0], 1'b0};
    if (start_i) left_q <= block_i.coded;
    if (clear_i) {left_q, tail_q} <= '0;
  end

  // In the second pass of the DCT, a place is x and then y.
  logic [63:0] mask;
  logic [17:0] last_indices;
  logic [5:0] place1_q, place4, place7, place19, index1_q, last1_q, fine_q, mantissa1_q;
  logic [1:0] component1_q, component7, component19;
  logic valid1_q, valid6, valid7_q, valid19, second1_q, second7, second19, masked1_q, masked6;

  assign mask         = block_i.mask;
  assign last_indices = block_i.last_indices;

  dlpc_video_delay #(6, 3) u_place4 (.clk_i, .data_i(place1_q), .data_o(place4));
  dlpc_video_delay #(6, 3) u_place7 (.clk_i, .data_i(place4), .data_o(place7));
  dlpc_video_delay #(2, 5) u_valid6 (
      .clk_i,
      .data_i({valid1_q, masked1_q}),
      .data_o({valid6, masked6})
  );
  dlpc_video_delay #(3, 6) u_pass7 (
      .clk_i,
      .data_i({second1_q, component1_q}),
      .data_o({second7, component7})
  );
  dlpc_video_delay #(10, 12) u_result (
      .clk_i,
      .data_i({valid7_q, second7, component7, place7}),
      .data_o({valid19, second19, component19, place19})
  );

  (* no_rw_check, ram_style = "block" *) logic [13:0] levels[512];
  logic [13:0] level2_q;
  logic signed [13:0] level3_q, level4_q;
  logic [14:0] base2_q;
  logic [6:0] factor2_q, step;
  logic [20:0] unit3_q, unit4_q;
  logic signed [29:0] scaled5_q;
  logic signed [17:0] scaled6_q;
  logic unread2_q;

  assign step = 7'(step_i) - {3'd0, block_i.refinement, 1'b0};

  always_ff @(posedge clk_i) begin
    if (level_valid_i) levels[{half_i, level_place_i}] <= level_i;
    level2_q <= levels[{!half_i, component1_q, index1_q}];
  end

  always_ff @(posedge clk_i) begin
    fine_q <= step[6] ? 6'd0 : step[5:0];

    {valid1_q, second1_q} <= {counting && (dct_q || !clock_q[0]), clock_q[6]};
    {component1_q, place1_q} <= {component, place};
    index1_q <= dct_q ? indices[{array_i.diamond, place}] : place;
    masked1_q <= !dct_q && block_i.masked && mask[place];
    last1_q <= left_q[0] ? last_indices[5:0] : left_q[1] ? last_indices[11:6] : last_indices[17:12];
    mantissa1_q <= (left_q[0] ? 6'd0 : left_q[1] ? {4'd1, fine_q[1:0]} : -{4'd1, fine_q[1:0]}) +
        {2'd1, fine_q[1:0], 2'd0};

    unread2_q <= index1_q > last1_q;
    base2_q   <= 15'(mantissa1_q) << fine_q[5:2];
    factor2_q <= IndexOffset + (dct_q ? 7'(index1_q) : MirrorIndex);

    level3_q <= unread2_q ? 14'd0 : level2_q;
    unit3_q  <= 21'(base2_q) * 21'(factor2_q);

    level4_q <= level3_q;
    unit4_q  <= unit3_q + 21'd32;

    scaled5_q <= level4_q * $signed({1'b0, unit4_q[20:6]});

    // What is beyond 18 bits saturates whatever is added to it.
    if (scaled5_q[29:17] == {13{scaled5_q[29]}}) scaled6_q <= scaled5_q[17:0];
    else scaled6_q <= {scaled5_q[29], !scaled5_q[29], !scaled5_q[29], scaled5_q[14:0]};
  end

  // DPCM's near places are the last value, or those 7, 8 or 9 before.
  logic [8*16-1:0] earlier_q;
  logic signed [15:0] value7_q, seventh, eighth, ninth, near_a, near_b, near6_q;
  logic signed [16:0] near_sum;
  logic signed [18:0] sum;
  logic [1:0] indents;
  logic a_is_last_q, a_is_ninth_q, b_is_last_q, b_is_seventh_q, predicts_q, indent, top, leftmost;

  assign {ninth, eighth, seventh} = earlier_q[5*16+:3*16];
  assign indents  = array_i.indents;
  assign indent   = indents[place4[3]];
  assign top      = place4[5:3] == '0;
  assign leftmost = place4[2:0] == '0;
  assign near_a   = a_is_last_q ? value7_q : a_is_ninth_q ? ninth : eighth;
  assign near_b   = b_is_last_q ? value7_q : b_is_seventh_q ? seventh : eighth;
  assign near_sum = 17'(near_a) + 17'(near_b);
  assign sum      = 19'(scaled6_q) + 19'(near6_q);

  always_ff @(posedge clk_i) begin
    a_is_last_q    <= top || (!array_i.diamond && !leftmost);
    a_is_ninth_q   <= !indent && !leftmost;
    b_is_last_q    <= top;
    b_is_seventh_q <= indent && place4[2:0] != '1;
    predicts_q     <= block_i.residual == dlpc_pkg::Dpcm && place4 != '0;

    near6_q <= predicts_q ? near_sum[16:1] : 16'd0;

    valid7_q <= valid6;
    if (valid6) begin
      earlier_q <= {earlier_q[7*16-1:0], value7_q};
      value7_q  <= sum[18:15] == {4{sum[18]}} ? sum[15:0] : {sum[18], {15{!sum[18]}}};
      if (masked6) value7_q <= '0;
    end
  end

  logic [15:0] firsts[64];  // the first pass's results
  (* no_rw_check, ram_style = "block" *) logic [15:0] values[512];
  logic signed [15:0] input8_q, result19;
  logic [7:0] written;
  logic [2:0] number8_q;

  assign written = dct_q ? {component19, place19[2:0], place19[5:3]} : {component7, place7};

  always_ff @(posedge clk_i) begin
    number8_q <= place7[2:0];
    input8_q <= second7 ? firsts[{place7[2:0], place7[5:3]}] : value7_q;
    if (valid19 && !second19) firsts[place19] <= result19;
    if (busy_o && (dct_q ? valid19 && second19 : valid7_q)) begin
      values[{half_i, written}] <= dct_q ? result19 : value7_q;
    end
    value_o <= values[{!half_i, value_place_i}];
  end

  dlpc_video_idct u_idct (
      .clk_i,
      .number_i(number8_q),
      .value_i (input8_q),
      .result_o(result19)
  );

  logic unused;
  assign unused = ^{array_i, block_i, unit4_q[5:0], near_sum[0]};
endmodule
