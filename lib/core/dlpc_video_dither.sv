// Dithers the codes of four words of a plane, which is 256 mirrors, at a code a clock. It goes by
// words, then channels, then mirrors, and gives 16 mirrors of one plane at a time.
//
// A number in a name is how many clocks the signal is behind the counters.
module dlpc_video_dither (
    input logic clk_i,
    input logic run_i,  // low between pictures

    input dlpc_pkg::array_t        array_i,
    input logic             [14:0] planes_i,  // of each channel, as in the picture record

    input  logic start_i,
    output logic busy_o,

    output logic [10:0] code_place_o,  // see dlpc_video_buffers
    input  logic [ 7:0] code_i,

    output logic        valid_o,
    output logic [ 5:0] plane_o,
    output logic [ 3:0] place_o,  // which 16 of the mirrors
    output logic [15:0] bits_o    // as at the row port
);
  localparam real Gamma = 2.2;
  localparam logic [3:0] TailClocks = 4'd8;

  (* rom_style = "logic" *) logic [16:0] lights[256];
  for (genvar code = 0; code < 256; code++) begin : gen_light
    localparam int Light = $rtoi(65536.0 * $pow(code / 255.0, Gamma) + 0.5);
    initial lights[code] = 17'(Light);
  end

  logic [5:0] mirror_q;
  logic [4:0] word_q, row_q, line;  // in the array; the thresholds repeat after 32 rows
  logic [3:0] tail_q, u, v;
  logic [1:0] channel_q, part_q;
  logic counting_q, ends_word;

  assign ends_word = counting_q && mirror_q == '1 && channel_q[1];
  assign code_place_o = {1'b0, part_q, mirror_q, channel_q};
  assign line = row_q + 5'(array_i.indents[0]);
  assign u = mirror_q[3:0] + (array_i.diamond ? line[4:1] + 4'(line[0]) : 4'd0);
  assign v = array_i.diamond ? mirror_q[3:0] - line[4:1] : row_q[3:0];

  always_ff @(posedge clk_i) begin
    tail_q <= counting_q ? TailClocks : tail_q - 4'(tail_q != '0);
    mirror_q <= counting_q ? mirror_q + 6'd1 : 6'd0;
    if (mirror_q == '1) channel_q <= channel_q[1] ? 2'd0 : channel_q + 2'd1;
    if (ends_word) {counting_q, part_q, word_q} <= {part_q != '1, part_q + 2'd1, word_q + 5'd1};
    if (ends_word && word_q == array_i.last_column[10:6]) {row_q, word_q} <= {row_q + 5'd1, 5'd0};
    if (start_i) counting_q <= 1'b1;
    if (!run_i) {counting_q, tail_q, channel_q, part_q, word_q, row_q} <= '0;
  end

  logic [3:0] u1_q, v1_q, place1_q, place8;
  logic [7:0] rank, rank6;
  logic [1:0] channel1_q, channel3, channel8;
  logic outside1_q, outside4, ends1_q, ends8;

  for (genvar i = 0; i < 4; i++) begin : gen_rank
    assign rank[6-2*i+:2] = {u1_q[i] ^ v1_q[i], v1_q[i]};
  end

  always_ff @(posedge clk_i) begin
    {u1_q, v1_q, channel1_q, place1_q} <= {u, v, channel_q, part_q, mirror_q[5:4]};
    outside1_q <= {word_q, mirror_q} > array_i.last_column;
    ends1_q <= mirror_q[3:0] == '1;
  end

  dlpc_video_delay #(8, 5) u_rank6 (.clk_i, .data_i(rank), .data_o(rank6));
  dlpc_video_delay #(2, 2) u_channel3 (.clk_i, .data_i(channel1_q), .data_o(channel3));
  dlpc_video_delay #(2, 5) u_channel8 (.clk_i, .data_i(channel3), .data_o(channel8));
  dlpc_video_delay #(1, 3) u_outside4 (.clk_i, .data_i(outside1_q), .data_o(outside4));
  dlpc_video_delay #(5, 7) u_place8 (
      .clk_i,
      .data_i({ends1_q, place1_q}),
      .data_o({ends8, place8})
  );

  function automatic logic [4:0] of_channel(input logic [14:0] planes, input logic [1:0] channel);
    of_channel = channel[1] ? planes[14:10] : channel[0] ? planes[9:5] : planes[4:0];
  endfunction

  logic [4:0] planes4_q, left_q;
  logic [15:0] most5_q;
  logic [16:0] light5_q;
  logic [31:0] product6_q, shade7_q;

  always_ff @(posedge clk_i) begin
    planes4_q  <= of_channel(planes_i, channel3);
    most5_q    <= ~(16'hFFFF << planes4_q);
    light5_q   <= outside4 ? 17'd0 : lights[code_i];
    product6_q <= 32'(light5_q) * 32'(most5_q);
    shade7_q   <= product6_q + 32'({rank6, 8'd128});
  end

  // Sixteen shades are collected while the planes of the sixteen before are given out.
  logic [255:0] shades8_q, held_q;
  logic [5:0] plane_q, first_planes_q;
  logic [3:0] place_q, bit_q;

  assign busy_o = counting_q || tail_q != '0 || left_q != '0 || valid_o;

  for (genvar i = 0; i < 16; i++) begin : gen_mirror
    logic [15:0] shade;
    assign shade = held_q[16*i+:16];
    always_ff @(posedge clk_i) bits_o[i^7] <= shade[bit_q];
  end

  always_ff @(posedge clk_i) begin
    shades8_q <= {shade7_q[31:16], shades8_q[255:16]};
    first_planes_q <= 6'(planes_i[4:0]) + 6'(planes_i[9:5]);
    {valid_o, plane_o, place_o} <= {left_q != '0, plane_q, place_q};
    {left_q, bit_q, plane_q} <= {left_q - 5'(left_q != '0), bit_q - 4'd1, plane_q + 6'd1};
    if (ends8) begin
      {held_q, place_q} <= {shades8_q, place8};
      left_q <= of_channel(planes_i, channel8);
      bit_q <= 4'(of_channel(planes_i, channel8) - 5'd1);
      plane_q <= channel8[1] ? first_planes_q : channel8[0] ? 6'(planes_i[4:0]) : 6'd0;
    end
    if (!run_i) left_q <= '0;
  end

  logic unused;
  assign unused = ^{array_i, shade7_q[15:0]};
endmodule
