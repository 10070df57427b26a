// What the parser remembers of a picture: where it stands, the blocks to the left and above, and
// the list of colours. The outputs are right from the third clock after `finished_i`.
module dlpc_video_history (
    input logic clk_i,
    input logic run_i,  // low between pictures

    input dlpc_pkg::array_t array_i,
    input dlpc_pkg::block_t block_i,
    input logic             begins_i,
    input logic             finished_i,

    output logic [7:0] column_o,  // of the block that began last
    output logic [7:0] row_o,
    output logic       more_o,

    output logic [ 3:0] predictions_o,
    output logic [15:0] left_vector_o,
    output logic [15:0] above_vector_o,
    output logic [ 1:0] around_o,         // a clock later than the others
    output logic [ 1:0] beside_o,
    output logic [ 1:0] masked_around_o,
    output logic [ 7:0] left_mask_o,      // its last column, from the top
    output logic [15:0] above_mask_o,     // its last two rows

    input  logic [ 1:0] colour_place_i,
    output logic [23:0] colour_o
);
  // A mask is kept inverted, so that a block outside the picture is all zeros. The flags lie apart,
  // which lets the rest fit the width of one small block RAM.
  (* no_rw_check *) logic [35:0] aboves[256];
  logic aboves_masked[256];
  logic [35:0] read_q, above_q;
  logic [63:0] open;
  logic [19:0] own;
  logic [15:0] above_open;
  logic [7:0] column_q, row_q, left_open_q;
  logic [1:0] left_prediction_q, left_residual_q, above_prediction, above_residual;
  logic left_masked_q, above_masked_q, ends_row_q;

  assign open = block_i.masked ? ~block_i.mask : {64{block_i.residual != dlpc_pkg::NoResidual}};
  assign own = {block_i.prediction, block_i.residual, block_i.p, block_i.q};
  assign {above_prediction, above_residual, above_vector_o, above_open} = above_q;
  assign predictions_o = {left_prediction_q, above_prediction};
  assign beside_o = left_residual_q != dlpc_pkg::NoResidual ? left_residual_q : above_residual;
  assign masked_around_o = {left_masked_q && above_masked_q, left_masked_q != above_masked_q};
  assign left_mask_o = ~left_open_q;
  assign above_mask_o = ~above_open;

  always_ff @(posedge clk_i) begin
    if (finished_i) aboves[column_q] <= {own, open[63:48]};
    if (finished_i) aboves_masked[column_q] <= block_i.masked;
    read_q <= aboves[column_q];
  end

  always_ff @(posedge clk_i) begin
    above_q        <= row_q == '0 ? 36'd0 : read_q;
    above_masked_q <= row_q != '0 && aboves_masked[column_q];
    around_o       <= left_vector_o != above_vector_o ? 2'd2 : 2'(left_vector_o != '0);
    ends_row_q     <= column_q == array_i.last_column[10:3];
    if (begins_i) {column_o, row_o} <= {column_q, row_q};
    if (finished_i) begin
      {left_prediction_q, left_residual_q, left_vector_o} <= own;
      left_masked_q <= block_i.masked;
      for (int y = 0; y < 8; y++) left_open_q[y] <= open[8*y+7];
      column_q <= column_q + 8'd1;
    end
    if (finished_i && ends_row_q) begin
      more_o <= row_q != array_i.last_row[10:3];
      row_q  <= row_q + 8'd1;
    end
    if ((finished_i && ends_row_q) || !run_i) begin
      {left_prediction_q, left_residual_q, left_vector_o, left_masked_q, left_open_q} <= '0;
      column_q <= '0;
    end
    if (!run_i) {more_o, row_q} <= {1'b1, 8'd0};
  end

  logic [95:0] colours_q;  // the latest in the low bits
  logic [2:0] differs_q;
  logic remembers_q;

  always_comb begin
    colour_o = colours_q[23:0];
    for (int i = 1; i < 4; i++) if (colour_place_i == 2'(i)) colour_o = colours_q[24*i+:24];
  end

  always_ff @(posedge clk_i) begin
    remembers_q <= finished_i && (block_i.masked || block_i.prediction == dlpc_pkg::Flat);
    for (int i = 0; i < 3; i++) differs_q[i] <= colours_q[24*i+:24] != block_i.colour;
    if (remembers_q) colours_q[23:0] <= block_i.colour;
    if (remembers_q && differs_q[0]) colours_q[47:24] <= colours_q[23:0];
    if (remembers_q && differs_q[1:0] == '1) colours_q[71:48] <= colours_q[47:24];
    if (remembers_q && differs_q == '1) colours_q[95:72] <= colours_q[71:48];
    if (!run_i) colours_q <= '0;
  end

  logic unused;
  assign unused = ^{array_i, block_i, open};
endmodule
