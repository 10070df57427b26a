// Goes through a component's places ahead of the parser, and works out their contexts as if each
// level were 0. When one is not, it begins again from the place after it.
module dlpc_video_places (
    input logic clk_i,

    input dlpc_pkg::array_t array_i,
    input dlpc_pkg::block_t block_i,
    input logic      [ 1:0] component_i,

    input logic        begins_i,  // a component
    input logic        grows_i,   // the level at the place last taken; `size_i` follows in 2 clocks
    input logic [12:0] size_i,

    output logic       valid_o,
    output logic       ended_o,  // there is no next place
    output logic [5:0] group_o,  // the residual, whether the component is 0, and the activity
    output logic [2:0] band_o,
    input  logic       take_i,

    // Of the place last taken.
    output logic [5:0] index_o,
    output logic       active_o  // its activity is above 1
);
  localparam logic [3:0] BusiestSum = 4'd10;

  (* rom_style = "logic" *) logic [5:0] scans[128];
  initial for (int i = 0; i < 128; i++) scans[i] = dlpc_pkg::Scans[6*(127-i)+:6];

  logic [6:0] index0_q, index1_q, index2_q, index3_q;
  logic [5:0] index4_q, place1_q, place2_q, place3_q, place4_q, place_q, near_a_q, near_b_q;
  logic [2:0] valid_q;
  logic [1:0] growing_q, indents;
  logic [63:0] mask;
  logic advance, dct_q, diamond_q, masked2_q, masked3_q, corner_q, active_q;

  assign advance = !valid_o || take_i;
  assign mask    = block_i.mask;
  assign indents = array_i.indents;

  logic [2:0] x, y, up, left, right;
  logic indent;
  assign {y, x} = place1_q;
  assign indent = indents[y[0]];
  assign up     = y - 3'd1;
  assign left   = x - 3'(x != '0);
  assign right  = x + 3'(x != '1);

  // For each place that has been passed: whether it is masked, and its size up to BusiestSum. For
  // each index: what components 0 and 1 had there.
  logic [4:0] sizes[64];
  logic [1:0] firsts[64];
  logic seconds[64];
  logic [4:0] near_a, near_b, sum_q;
  logic [3:0] size;
  logic [5:0] written_index;
  logic [1:0] first;
  logic writes, second;

  assign size = !growing_q[1] ? 4'd0 : size_i < 13'(BusiestSum) ? size_i[3:0] : BusiestSum;
  assign writes = growing_q[1] || (valid_q[1] && !index2_q[6]);
  assign written_index = growing_q[1] ? index_o : index2_q[5:0];
  assign near_a = sizes[near_a_q];
  assign near_b = sizes[near_b_q];
  assign first = block_i.coded[0] && index2_q[5:0] <= block_i.last_indices[5:0] ?
      firsts[index2_q[5:0]] : 2'd0;
  assign second = component_i[1] && block_i.coded[1] && seconds[index2_q[5:0]];

  always_ff @(posedge clk_i) begin
    if (writes) sizes[growing_q[1] ? place_q : place2_q] <= {!growing_q[1] && masked2_q, size};
    if (writes && component_i == 2'd0) firsts[written_index] <= size > 4'd3 ? 2'd3 : size[1:0];
    if (writes && component_i == 2'd1) seconds[written_index] <= growing_q[1];
  end

  logic [5:0] index, first_group_q;
  logic [2:0] band, band_q, activity;
  assign index = index2_q[5:0];

  always_comb begin
    if (component_i != '0) band = {dct_q ? index < 6'd3 : second, first};
    else if (!dct_q) begin
      band[2]   = block_i.prediction != dlpc_pkg::Motion;
      band[1:0] = corner_q ? 2'd3 : {near_a[4] && near_b[4], near_a[4] != near_b[4]};
    end else if (index < 6'd6) band = index < 6'd3 ? index[2:0] : 3'd3;
    else band = index < 6'd12 ? 3'd4 : index < 6'd24 ? 3'd5 : index < 6'd40 ? 3'd6 : 3'd7;
    if (sum_q < 5'd3) activity = sum_q[2:0];
    else activity = sum_q < 5'd5 ? 3'd3 : sum_q < 5'(BusiestSum) ? 3'd4 : 3'd5;
  end

  always_ff @(posedge clk_i) begin
    dct_q <= block_i.residual == dlpc_pkg::Dct;
    diamond_q <= array_i.diamond && !dct_q;
    first_group_q <= (dct_q ? 6'd0 : block_i.residual == dlpc_pkg::Dpcm ? 6'd24 : 6'd12) +
        (component_i == '0 ? 6'd0 : 6'd6);
    growing_q <= {growing_q[0], grows_i};
    if (advance) begin
      index0_q <= index0_q + 7'd1;
      {index4_q, index3_q, index2_q, index1_q} <= {index3_q[5:0], index2_q, index1_q, index0_q};
      {place4_q, place3_q, place2_q} <= {place3_q, place2_q, place1_q};
      valid_q <= {valid_q[1:0], 1'b1};

      place1_q <= dct_q ? scans[{array_i.diamond, index0_q[5:0]}] : index0_q[5:0];

      masked2_q <= !dct_q && block_i.masked && mask[place1_q];
      corner_q  <= place1_q == '0;
      if (y == '0) {near_a_q, near_b_q} <= {2{y, left}};
      else if (!diamond_q) {near_a_q, near_b_q} <= {x == '0 ? up : y, left, up, x};
      else {near_a_q, near_b_q} <= indent ? {up, x, up, right} : {up, left, up, x};

      masked3_q <= masked2_q;
      sum_q     <= corner_q ? 5'd0 : 5'(near_a[3:0]) + 5'(near_b[3:0]);
      band_q    <= band;

      valid_o  <= valid_q[2] && (!masked3_q || index3_q[6]);
      ended_o  <= index3_q[6];
      group_o  <= first_group_q + 6'(activity);
      band_o   <= band_q;
      active_q <= sum_q > 5'd1;
    end
    if (take_i) {index_o, place_q, active_o} <= {index4_q, place4_q, active_q};
    if (begins_i || grows_i) begin
      index0_q <= begins_i ? 7'd0 : 7'(index_o) + 7'd1;
      {valid_q, valid_o} <= '0;
    end
  end

  logic unused;
  assign unused = ^{array_i, block_i};
endmodule
