// Predicts a block, adds its values and applies its mask: steps 1, 3 and 4 of VIDEO.md's
// "Rebuilding a block". It takes a code a clock, by rows, then mirrors, then channels.
//
// For a block that has moved, the patch has ten rows of nine mirrors, and each row begins at the
// column that its own indent gives. So the four codes of a mirror always lie the same distance
// apart in that order, and come from two delay lines. Other blocks use rows 1 to 8 of the patch,
// and a blend has the codes above it in row 0.
//
// A number in a name is how many clocks the signal is behind the counters.
module dlpc_video_rebuild (
    input logic clk_i,
    input logic clear_i,

    input dlpc_pkg::array_t       array_i,
    input dlpc_pkg::block_t       block_i,
    input logic                   key_i,
    input logic             [9:0] margins_i,  // see dlpc_video_mover

    input  logic start_i,
    output logic busy_o,

    output logic [10:0] code_place_o,   // see dlpc_video_buffers
    input  logic [ 7:0] code_i,
    output logic [ 7:0] value_place_o,
    input  logic [15:0] value_i,

    output logic       valid_o,
    output logic [7:0] place_o,  // y, x and the channel
    output logic [7:0] code_o
);
  localparam int Channels = 3, Row = 9 * Channels;
  localparam logic [3:0] TailClocks = 4'd12;

  logic [3:0] row_q, column_q, tail_q, last_row_q, last_column_q, mirror;
  logic [4:0] margin, offset;
  logic [1:0] channel_q, indents;
  logic counting_q, moved, moved_q, blends_q, indent;

  assign moved = {block_i.p, block_i.q} != '0;
  assign indents = array_i.indents;
  assign indent = indents[row_q[0]] || !array_i.diamond;
  assign margin = row_q[0] && !blends_q ? margins_i[9:5] : margins_i[4:0];
  assign offset = {margin[3], margin[3:0]} + 5'(column_q);
  assign mirror = offset[4] ? 4'd0 : offset[3] && margin[4] ? 4'd7 : offset[3:0];
  assign code_place_o = {blends_q ? 4'd0 : row_q, 1'b0, mirror, channel_q};
  assign busy_o = counting_q || tail_q != '0;

  always_ff @(posedge clk_i) begin
    {moved_q, blends_q} <= {moved, block_i.prediction == dlpc_pkg::Blend};
    {last_row_q, last_column_q} <= moved ? {4'd9, 4'd8} : {4'd8, 4'd7};
    tail_q <= counting_q ? TailClocks : tail_q - 4'(tail_q != '0);
    channel_q <= channel_q[1] ? 2'd0 : channel_q + 2'd1;
    if (channel_q[1]) column_q <= column_q + 4'd1;
    if (channel_q[1] && column_q == last_column_q) begin
      {row_q, column_q} <= {row_q + 4'd1, 4'd0};
      if (row_q == last_row_q) counting_q <= 1'b0;
    end
    if (start_i) {counting_q, row_q, column_q, channel_q} <= {1'b1, 4'(!moved), 6'd0};
    if (clear_i) {counting_q, tail_q} <= '0;
  end

  // The mirror that this code completes, if any.
  logic [3:0] x, y;
  logic [7:0] place1_q, place6, place11;
  logic [1:0] channel3, channel7_q;
  logic valid1_q, valid11, indent1_q, indent4, indent6;

  assign x             = column_q - 4'(moved_q && indent);
  assign y             = row_q - (moved_q ? 4'd2 : 4'd1);
  assign value_place_o = {place1_q[1:0], place1_q[7:2]};

  always_ff @(posedge clk_i) begin
    {valid1_q, indent1_q} <= {counting_q && !x[3] && !y[3], indent};
    place1_q <= {y[2:0], x[2:0], channel_q};
  end

  dlpc_video_delay #(2, 2) u_channel3 (.clk_i, .data_i(place1_q[1:0]), .data_o(channel3));
  dlpc_video_delay #(1, 3) u_indent4 (.clk_i, .data_i(indent1_q), .data_o(indent4));
  dlpc_video_delay #(1, 2) u_indent6 (.clk_i, .data_i(indent4), .data_o(indent6));
  dlpc_video_delay #(8, 5) u_place6 (.clk_i, .data_i(place1_q), .data_o(place6));
  dlpc_video_delay #(8, 5) u_place11 (.clk_i, .data_i(place6), .data_o(place11));
  dlpc_video_delay #(1, 10) u_valid11 (.clk_i, .data_i(valid1_q), .data_o(valid11));

  // Two codes are mixed by p, into quarters.
  logic [7:0] code_before, code_above, code_above_left, older5_q, newer5_q;
  logic [9:0] mixed6_q, mixed_above_right, mixed_above;

  dlpc_video_delay #(8, Channels) u_code_before (.clk_i, .data_i(code_i), .data_o(code_before));
  dlpc_video_delay #(8, Row - Channels) u_code_above (
      .clk_i,
      .data_i(code_before),
      .data_o(code_above)
  );
  dlpc_video_delay #(8, Channels) u_code_above_left (
      .clk_i,
      .data_i(code_above),
      .data_o(code_above_left)
  );
  dlpc_video_delay #(10, Row - Channels) u_mixed_above_right (
      .clk_i,
      .data_i(mixed6_q),
      .data_o(mixed_above_right)
  );
  dlpc_video_delay #(10, Channels) u_mixed_above (
      .clk_i,
      .data_i(mixed_above_right),
      .data_o(mixed_above)
  );

  always_ff @(posedge clk_i) begin
    newer5_q <= code_i;
    if (!moved_q) older5_q <= code_i;
    else older5_q <= !array_i.diamond ? code_before : indent4 ? code_above_left : code_above;
    mixed6_q <= {1'b0, block_i.p[1] ? newer5_q : older5_q, 1'b0} +
        {1'b0, {1'b0, block_i.p[0] ? newer5_q : older5_q} + 9'(older5_q)};
  end

  // Every prediction is then a mix of two values, by a weight of 0 to 16 for the second.
  logic [7:0] sides[32];  // the last column of the block before
  logic [7:0] colour6, colour11, predicted10_q;
  logic [9:0] first7_q, second7_q, first8_q, first9_q;
  logic [4:0] weight_q, weight7_q, weight8_q;
  logic signed [10:0] difference8_q;
  logic signed [16:0] product9_q;
  logic [13:0] prediction;
  logic flat_q, black_q, slants_q, top, leftmost;

  function automatic logic [7:0] of_channel(input logic [23:0] colour, input logic [1:0] channel);
    of_channel = channel[1] ? colour[7:0] : channel[0] ? colour[15:8] : colour[23:16];
  endfunction

  assign colour6    = of_channel(block_i.colour, place6[1:0]);
  assign colour11   = of_channel(block_i.colour, place11[1:0]);
  assign top        = block_i.row == '0;
  assign leftmost   = block_i.column == '0;
  assign prediction = {first9_q, 4'd0} + product9_q[13:0];

  always_ff @(posedge clk_i) begin
    flat_q   <= block_i.prediction == dlpc_pkg::Flat;
    black_q  <= blends_q ? leftmost : key_i && !flat_q;
    slants_q <= blends_q && !top && !leftmost;
    if (blends_q) weight_q <= top ? 5'd0 : 5'd16;
    else if (flat_q || key_i) weight_q <= '0;
    else if (array_i.diamond || !moved_q) weight_q <= 5'd16 - {1'b0, block_i.q[1:0], 2'd0};
    else weight_q <= {1'b0, block_i.q[1:0], 2'd0};

    channel7_q <= place6[1:0];
    second7_q  <= mixed6_q;
    weight7_q  <= slants_q ? {2'd1, place6[4:2]} - 5'(place6[7:5]) : weight_q;
    if (black_q) first7_q <= '0;
    else if (flat_q) first7_q <= {colour6, 2'd0};
    else if (blends_q) first7_q <= {sides[{place6[7:5], place6[1:0]}], 2'd0};
    else first7_q <= indent6 ? mixed_above : mixed_above_right;

    {first8_q, weight8_q} <= {first7_q, weight7_q};
    difference8_q <= 11'(second7_q) - 11'(first7_q);

    first9_q   <= first8_q + 10'd2;  // rounds the prediction
    product9_q <= difference8_q * $signed({1'b0, weight8_q});

    predicted10_q <= prediction[13:6];
  end

  // A mirror's three values come in turn. Once they are all here, each channel takes two terms.
  logic [2:0] coded;
  logic [63:0] mask;
  logic signed [15:0] value3_q, value4_q, value5_q, value6_q, value7_q, value8_q;
  logic signed [16:0] outer_q;
  logic signed [17:0] term8_q, other8_q, change9_q, change10_q;
  logic [14:0] sum11_q;
  logic subtracts8_q, masked7_q, masked11;

  assign coded = block_i.coded;
  assign mask  = block_i.mask;

  dlpc_video_delay #(1, 4) u_masked11 (.clk_i, .data_i(masked7_q), .data_o(masked11));

  always_ff @(posedge clk_i) begin
    value3_q <= value_i;
    value4_q <= coded[channel3] ? value3_q : 16'd0;
    {value8_q, value7_q, value6_q, value5_q} <= {value7_q, value6_q, value5_q, value4_q};
    if (place6[1:0] == 2'd0) outer_q <= 17'(value6_q) + 17'(value4_q);
    masked7_q <= block_i.masked && mask[place6[7:2]];

    term8_q <= channel7_q[0] ? 18'(value8_q) : 18'(outer_q);
    if (channel7_q[1]) other8_q <= ~{{2{value8_q[15]}}, value8_q};
    else if (channel7_q[0]) other8_q <= ~{value6_q[15], value6_q, 1'b0};
    else other8_q <= {{2{value6_q[15]}}, value6_q};
    subtracts8_q <= channel7_q != '0;

    change9_q  <= term8_q + other8_q + 18'(subtracts8_q);
    change10_q <= change9_q;
    sum11_q    <= {change10_q[17], change10_q[17:4]} + 15'(predicted10_q) + 15'(change10_q[3]);

    {valid_o, place_o} <= {valid11 && busy_o, place11};
    code_o <= masked11 ? colour11 : sum11_q[14] ? 8'd0 : sum11_q[13:8] != '0 ? 8'hFF : sum11_q[7:0];
    if (valid_o && place_o[4:2] == '1) sides[{place_o[7:5], place_o[1:0]}] <= code_o;
  end

  logic unused;
  assign unused = ^{array_i, block_i, prediction[5:0], product9_q[16:14], change10_q[2:0]};
endmodule
