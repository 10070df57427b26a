// The two buffers between the frame memory's words and the stage that works a code at a time.
module dlpc_video_buffers (
    input logic clk_i,
    input logic half_i,  // of each buffer that is being filled; the other is being read

    input  logic        arrives_i,
    input  logic [ 7:0] arriving_i,    // a row, a block and a channel
    input  logic [63:0] read_word_i,
    input  logic [10:0] code_place_i,  // a row, a mirror and a channel
    output logic [ 7:0] code_o,        // four clocks behind that

    input  logic [ 7:0] put_bytes_i,   // a bit for each byte of the word that is written
    input  logic [ 7:0] put_place_i,   // a burst, and a word of it
    input  logic [15:0] put_i,         // for the even bytes, and above that for the odd
    input  logic [ 7:0] leaving_i,
    output logic [63:0] write_word_o   // a clock behind that
);
  (* no_rw_check *) logic [63:0] incoming[512];
  (* no_rw_check *) logic [63:0] outgoing[512];
  logic [10:0] place1_q;
  logic [2:0] byte2_q, byte3_q;
  logic [63:0] word2_q, word3_q;

  always_ff @(posedge clk_i) begin
    if (arrives_i) incoming[{half_i, arriving_i}] <= read_word_i;
    word2_q <= incoming[{!half_i, place1_q[10:5], place1_q[1:0]}];
  end

  always_ff @(posedge clk_i) begin
    {place1_q, byte2_q, byte3_q, word3_q} <= {code_place_i, place1_q[4:2], byte2_q, word2_q};
    code_o <= word3_q[8*byte3_q+:8];
  end

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 8; i++) begin
      if (put_bytes_i[i]) outgoing[{half_i, put_place_i}][8*i+:8] <= put_i[8*(i%2)+:8];
    end
    write_word_o <= outgoing[{!half_i, leaving_i}];
  end
endmodule
