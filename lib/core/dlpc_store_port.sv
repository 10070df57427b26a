// The Avalon-MM host. It serves four channels that read and one that writes, and tells each word
// that comes back to its channel. The lowest channel that wants a burst gets it.
module dlpc_store_port (
    input logic clk_i,
    input logic rst_i,

    input  logic [                        4:0] want_i,       // channel 1 writes
    input  logic [5*dlpc_pkg::AddressBits-1:0] addresses_i,
    input  logic [                    5*5-1:0] words_i,
    output logic [                        4:0] grant_o,
    output logic                               reading_o,    // words have not all come
    output logic                               busy_o,

    output logic        write_taken_o,
    output logic [ 4:0] read_valid_o,
    output logic [63:0] read_word_o,

    output logic [31:0] mem_address_o,
    output logic [ 4:0] mem_burstcount_o,
    output logic        mem_read_o,
    output logic        mem_write_o,
    input  logic        mem_waitrequest_i,
    input  logic        mem_readdatavalid_i,
    input  logic [63:0] mem_readdata_i
);
  localparam int Writer = 1, Bits = dlpc_pkg::AddressBits;

  logic [4:0] choice, beats_q, read_beats_q, tag_words, tag_channel, words;
  logic [Bits-1:0] address;
  logic [1:0] cooling_q;  // a channel's want is stale for some clocks after its grant
  logic [5:0] unused_level;
  logic free, unused_valid, no_tags, arrived_q, last_beat;

  assign choice        = want_i & ~{|want_i[3:0], |want_i[2:0], |want_i[1:0], want_i[0], 1'b0};
  assign free          = !mem_read_o && !mem_write_o && grant_o == '0 && cooling_q == '0;
  assign write_taken_o = mem_write_o && !mem_waitrequest_i;
  assign reading_o     = !no_tags;
  assign busy_o        = !free || reading_o;
  assign last_beat     = arrived_q && read_beats_q == tag_words;
  assign read_valid_o  = arrived_q ? tag_channel : 5'd0;

  always_comb begin
    {address, words} = '0;
    for (int i = 0; i < 5; i++) begin
      if (grant_o[i]) address = address | addresses_i[Bits*i+:Bits];
      if (grant_o[i]) words = words | words_i[5*i+:5];
    end
  end

  always_ff @(posedge clk_i) begin
    grant_o   <= free ? choice : 5'd0;
    cooling_q <= {cooling_q[0], grant_o != '0};
    if (!mem_waitrequest_i) mem_read_o <= 1'b0;
    if (write_taken_o) {beats_q, mem_write_o} <= {beats_q - 5'd1, beats_q != 5'd1};
    if (grant_o != '0) begin
      mem_address_o             <= 32'({address, 3'd0});
      mem_burstcount_o          <= words;
      beats_q                   <= words;
      {mem_read_o, mem_write_o} <= {!grant_o[Writer], grant_o[Writer]};
    end
    arrived_q   <= mem_readdatavalid_i;
    read_word_o <= mem_readdata_i;
    if (arrived_q) read_beats_q <= read_beats_q + 5'd1;
    if (last_beat || rst_i) read_beats_q <= 5'd1;
    if (rst_i) {grant_o, cooling_q, mem_read_o, mem_write_o, arrived_q} <= '0;
  end

  dlpc_fifo #(
      .Width(10)
  ) u_tags (
      .clk_i,
      .clear_i(rst_i),
      .push_i (grant_o != '0 && !grant_o[Writer]),
      .data_i ({grant_o, words}),
      .level_o(unused_level),
      .empty_o(no_tags),
      .valid_o(unused_valid),
      .ready_i(last_beat),
      .data_o ({tag_channel, tag_words})
  );
endmodule
