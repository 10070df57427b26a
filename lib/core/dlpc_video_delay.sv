// Gives each input again so many clocks later.
module dlpc_video_delay #(
    parameter int Width  = 1,
    parameter int Clocks = 2
) (
    input  logic             clk_i,
    input  logic [Width-1:0] data_i,
    output logic [Width-1:0] data_o
);
  logic [Clocks*Width-1:0] line_q;
  assign data_o = line_q[(Clocks-1)*Width+:Width];
  always_ff @(posedge clk_i) line_q <= (Clocks * Width)'({line_q, data_i});
endmodule
