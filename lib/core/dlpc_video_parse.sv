// Reads one block at a time from the range decoder, in the steps of VIDEO.md's "Reading a block".
module dlpc_video_parse (
    input logic clk_i,
    input logic run_i,  // low between pictures

    input dlpc_pkg::array_t array_i,

    input  logic             start_i,  // no sooner than two clocks after `busy_o` has fallen
    output logic             busy_o,
    output logic             more_o,   // a clock behind that: the picture has more blocks
    output dlpc_pkg::block_t block_o,

    // Each level that is read, be it 0, by its component and index.
    output logic               level_valid_o,
    output logic        [ 7:0] level_place_o,
    output logic signed [13:0] level_o,

    // dlpc_video_range describes these.
    output logic [19:0] contexts_o,
    output logic [ 1:0] known_o,
    output logic        learns_o,
    output logic        counts_o,
    input  logic        decided_i,
    input  logic        bit_i
);
  // The steps, a bit for each.
  localparam int Idle = 0, Prediction = 1, Vector = 2, Count = 3, Doubling = 4, CountBits = 5;
  localparam int Sign = 6, Residual = 7, Masked = 8, Colour = 9, ColourBits = 10, Mask = 11;
  localparam int Refinement = 12, Coded = 13, Nonzero = 14, Last = 15, Steps = 16;

  // Where each letter's contexts lie among the 1,024. They fill each other's gaps in such a way
  // that a context's values need only be put side by side. A count's contexts are in 38 groups: 36
  // for levels, and one for each axis. Plain decisions use a context that never learns.
  localparam logic [9:0] AtZ = 10'd0, AtM = 10'd288, AtLongCount = 10'd320, Plain = 10'd358;
  localparam logic [9:0] AtC = 10'd360, AtR1 = 10'd368, AtE = 10'd384, AtY = 10'd480;
  localparam logic [9:0] AtCount = 10'd512, AtR2 = 10'd816, AtP = 10'd832, AtV = 10'd880;
  localparam logic [9:0] AtQ = 10'd896, AtK = 10'd960, AtR3 = 10'd1008;
  localparam logic [5:0] GroupP = 6'd36, GroupQ = 6'd37;
  localparam logic [3:0] LastUnary = 4'd5, LastDoubling = 4'd10;
  localparam logic [5:0] LastColourBit = 6'd23;

  // A step, and the context of its decision.
  function automatic logic [Steps+9:0] to(input int step, input logic [9:0] at);
    to = {Steps'(1) << step, at};
  endfunction

  logic [Steps-1:0] step_q, ends, enters;
  logic [2*Steps-1:0] steps_q;  // after a 0 and after a 1
  logic [3:0] n_q;  // how often the step has been repeated; for CountBits, how many are left
  logic [5:0] place_q, group_q;
  logic [2:0] node_q, refinement_q, coded_q, unary_q;
  logic [1:0] prediction_q, residual_q, component_q;
  logic [7:0] p_q, q_q;
  logic [17:0] last_indices_q;
  logic [11:0] doubled_q;
  logic [12:0] size_q;
  logic [23:0] colour_q, remembered;
  logic [63:0] mask_q;
  logic masked_q, in_levels_q, starts_q, finished_q, adds_q;

  assign ends     = decided_i ? step_q : '0;
  assign enters   = !decided_i ? '0 : bit_i ? steps_q[Steps+:Steps] : steps_q[0+:Steps];
  assign counts_o = !step_q[Idle];
  assign learns_o = !(step_q[Idle] || step_q[CountBits] || step_q[Sign] || step_q[ColourBits]);
  assign busy_o   = starts_q || !step_q[Idle];

  logic [7:0] column, row, left_mask;
  logic [15:0] left_vector, above_vector, above_mask;
  logic [3:0] predictions;
  logic [1:0] around, beside, masked_around;

  assign block_o = {
    column, row, prediction_q, p_q, q_q, residual_q, refinement_q, coded_q, last_indices_q,
    colour_q, masked_q, mask_q
  };

  dlpc_video_history u_history (
      .clk_i,
      .run_i,
      .array_i,
      .block_i        (block_o),
      .begins_i       (ends[Idle]),
      .finished_i     (finished_q),
      .column_o       (column),
      .row_o          (row),
      .more_o,
      .predictions_o  (predictions),
      .left_vector_o  (left_vector),
      .above_vector_o (above_vector),
      .around_o       (around),
      .beside_o       (beside),
      .masked_around_o(masked_around),
      .left_mask_o    (left_mask),
      .above_mask_o   (above_mask),
      .colour_place_i (n_q[1:0]),
      .colour_o       (remembered)
  );

  logic place_valid, places_ended, active;
  logic [5:0] group, index;
  logic [2:0] band;

  dlpc_video_places u_places (
      .clk_i,
      .array_i,
      .block_i    (block_o),
      .component_i(component_q),
      .begins_i   (enters[Coded]),
      .grows_i    (in_levels_q && (ends[CountBits] || (bit_i && (ends[Nonzero] || ends[Count])))),
      .size_i     (size_q),
      .valid_o    (place_valid),
      .ended_o    (places_ended),
      .group_o    (group),
      .band_o     (band),
      .take_i     (enters[Nonzero]),
      .index_o    (index),
      .active_o   (active)
  );

  // The mask is shifted in from the top, behind the two last rows of the block above. These are
  // the mirrors a, b and c of the next mirror, and of the first.
  logic [2:0] x, y, next_y, mask_above, first_mask_above;
  logic [1:0] indents, mask_kind;
  logic up_left, up, up_right;

  assign {y, x}    = place_q;
  assign next_y    = y + 3'd1;
  assign indents   = array_i.indents;
  assign up        = mask_q[57];
  assign up_left   = x == 3'd7 ? left_mask[y] : mask_q[56];
  assign up_right  = x == 3'd6 ? up : mask_q[58];
  assign mask_kind = prediction_q == dlpc_pkg::Motion ? {1'b0, residual_q == '0} : 2'd2;

  always_comb begin
    if (!array_i.diamond) mask_above = {up_left, up, up_right};
    else if (indents[y[0]^(x==3'd7)]) mask_above = {mask_q[49], up, up_right};
    else mask_above = {mask_q[49], up_left, up};
    if (!array_i.diamond) first_mask_above = {above_mask[8], above_mask[8], above_mask[9]};
    else first_mask_above = {above_mask[0], above_mask[8], above_mask[indents[0] ? 9 : 8]};
  end

  // What follows some parts of a block, whichever decision ends them.
  logic [Steps+9:0] idle, after_vector, after_axis, after_colour, after_mask, after_place, sign;
  logic [Steps+9:0] after_empty_component, after_component;
  logic [9:0] next_coded;
  logic [1:0] last_kind;
  logic moved, dct;

  assign moved = prediction_q == dlpc_pkg::Motion;
  assign dct = residual_q == dlpc_pkg::Dct;
  assign last_kind = unary_q == 3'd1 ? 2'(active) : unary_q == 3'd2 && !active ? 2'd1 : 2'd2;
  assign next_coded = AtY | 10'({residual_q, component_q[0], 1'b0, moved});
  assign idle = to(Idle, Plain);
  assign sign = to(Sign, Plain);
  assign after_vector = to(Residual, AtR1 | 10'({dlpc_pkg::Motion, beside}));
  assign after_axis = group_q[0] ? after_vector : to(Count, AtCount | 10'({GroupQ, 3'd0}));
  assign after_mask = residual_q == '0 ? idle : to(Refinement, AtQ | 10'({refinement_q, 3'd1}));
  assign after_colour = masked_q ?
      to(Mask, AtK | 10'({mask_kind, left_mask[0], first_mask_above})) : after_mask;
  assign after_empty_component = component_q[1] ? idle : to(Coded, next_coded);
  assign after_component = component_q[1] ? idle : to(Coded, next_coded | 10'd2);
  assign after_place = places_ended ? after_component : to(Nonzero, AtZ | 10'({group, band}));

  for (genvar outcome = 0; outcome < 2; outcome++) begin : gen_outcome
    localparam logic Bit = 1'(outcome);
    logic [Steps*(Steps+10)-1:0] follows;  // for each step
    logic [Steps+9:0] next;
    logic [2:0] n;
    logic needs_place;

    assign n = n_q[2:0] + 3'd1;
    assign needs_place = step_q[Sign] ? in_levels_q && !dct :
        Bit ? step_q[Coded] : step_q[Nonzero] || step_q[Last];

    `define AFTER(step) assign follows[(step)*(Steps+10)+:Steps+10]
    `AFTER(Idle) = to(Prediction, AtP | 10'(predictions));
    `AFTER(Prediction) = n_q[1] ? to(Residual, AtR1 | 10'({1'b1, Bit, beside})) :
        Bit ? to(Prediction, AtP | 10'({n[1:0], predictions})) :
        n_q[0] ? to(Vector, AtV | 10'({around, 2'd0})) : idle;
    `AFTER(Vector) = Bit ? after_vector :
        n_q[1] || around == '0 ? to(Count, AtCount | 10'({GroupP, 3'd0})) :
        to(Vector, AtV | 10'({around, around[1] && !n_q[0] ? 2'd1 : 2'd2}));
    `AFTER(Count) = !Bit ? (n_q == '0 && !in_levels_q ? after_axis : sign) :
        n_q == LastUnary ? to(Doubling, AtCount | 10'({group_q, n})) :
        to(Count, AtCount | 10'({group_q, n}));
    `AFTER(Doubling) = !Bit && n_q == '0 ? sign :
        !Bit || n_q == LastDoubling ? to(CountBits, Plain) :
        to(Doubling, n_q == '0 ? AtCount | 10'({group_q, 3'd7}) : AtLongCount | 10'(group_q));
    `AFTER(CountBits) = n_q == 4'd1 ? sign : to(CountBits, Plain);
    `AFTER(Sign) = !in_levels_q ? after_axis : !dct ? after_place :
        to(Last, AtE | 10'({last_kind, component_q != '0, index[5:2]}));
    `AFTER(Residual) = !node_q[1] ?
        to(Residual, (Bit ? AtR3 : AtR2) | 10'({prediction_q, beside})) :
        to(Masked, AtM | 10'({prediction_q, node_q[0] || Bit, masked_around}));
    `AFTER(Masked) = Bit || prediction_q == dlpc_pkg::Flat ?
        to(Colour, AtC | 10'({Bit, 2'd0})) : after_mask;
    `AFTER(Colour) = !Bit ? after_colour : n[2] ? to(ColourBits, Plain) :
        to(Colour, AtC | 10'({masked_q, n[1:0]}));
    `AFTER(ColourBits) = place_q == LastColourBit ? after_colour : to(ColourBits, Plain);
    `AFTER(Mask) = place_q == '1 ? after_mask :
        to(Mask, AtK | 10'({mask_kind, x == 3'd7 ? left_mask[next_y] : Bit, mask_above}));
    `AFTER(Refinement) = node_q[2] ? to(Coded, AtY | 10'({residual_q, moved})) :
        to(Refinement, AtQ | 10'({refinement_q, node_q[1:0], Bit}));
    `AFTER(Coded) = Bit ? after_place : after_empty_component;
    `AFTER(Nonzero) = Bit ? to(Count, AtCount | 10'({group_q, 3'd0})) : after_place;
    `AFTER(Last) = Bit ? after_component : after_place;
    `undef AFTER

    always_comb begin
      next = '0;
      for (int i = 0; i < Steps; i++) if (step_q[i]) next = next | follows[i*(Steps+10)+:Steps+10];
    end

    assign contexts_o[10*outcome+:10] = next[9:0];
    assign known_o[outcome] = step_q[Idle] ? starts_q : place_valid || !needs_place;
    always_ff @(posedge clk_i) steps_q[Steps*outcome+:Steps] <= next[Steps+9:10];
  end

  // A count, with 1 more for a level, is `unary_q` + `doubled_q`.
  logic ends_axis;
  assign ends_axis = !in_levels_q && (ends[Sign] || (ends[Count] && !bit_i && n_q == '0));

  always_ff @(posedge clk_i) begin
    if (decided_i) begin
      step_q  <= enters;
      n_q     <= '0;
      node_q  <= (enters[Residual] && step_q[Residual]) || step_q[Refinement] ?
          {node_q[1:0], bit_i} : 3'd1;
      place_q <= step_q[Mask] || (step_q[ColourBits] && place_q != LastColourBit) ?
          place_q + 6'd1 : 6'd0;
    end
    if (bit_i && (ends[Prediction] || ends[Colour] || (ends[Count] && n_q != LastUnary))) begin
      n_q <= n_q + 4'd1;
    end
    if (ends[Vector] && enters[Vector]) n_q <= around[1] && !n_q[0] ? 4'd1 : 4'd2;
    if (ends[Doubling]) n_q <= n_q + 4'(bit_i);
    if (ends[CountBits]) n_q <= n_q - 4'd1;

    if (ends[Vector]) group_q <= GroupP;
    if (ends_axis) group_q <= GroupQ;
    if (enters[Nonzero]) group_q <= group;
    if (bit_i && (ends[Nonzero] || (ends[Count] && n_q != LastUnary))) unary_q <= unary_q + 3'd1;
    if (ends[CountBits]) doubled_q <= {doubled_q[10:0], bit_i};
    if (ends[Count] && bit_i && n_q == LastUnary) doubled_q[0] <= 1'b1;
    if (ends[Sign] || step_q[Idle]) {unary_q, doubled_q} <= '0;
    size_q <= 13'(unary_q) + 13'(doubled_q);

    level_o       <= (14'(size_q) ^ {14{bit_i}}) + 14'(bit_i);
    level_place_o <= {component_q, index};
    level_valid_o <= (ends[Sign] && in_levels_q) || (ends[Nonzero] && !bit_i);
    adds_q        <= ends_axis;
    finished_q    <= enters[Idle];
    starts_q      <= start_i || (starts_q && !decided_i);
    if (!run_i) {step_q, starts_q} <= {Steps'(1) << Idle, 1'b0};
  end

  // Each difference is added to `p_q`, and then the two axes change places.
  always_ff @(posedge clk_i) begin
    if (ends[Prediction]) prediction_q <= n_q[1:0] + 2'(bit_i);
    if (step_q[Vector] && n_q == '0) {p_q, q_q} <= left_vector;
    if (ends[Vector] && bit_i && n_q[0]) {p_q, q_q} <= above_vector;
    if (adds_q) {p_q, q_q} <= {q_q, p_q + level_o[7:0]};
    if (ends[Idle] || (ends[Vector] && bit_i && n_q[1])) {p_q, q_q} <= '0;
    if (ends[Residual]) residual_q <= {residual_q[0], bit_i};
    if (ends[Masked]) masked_q <= bit_i;
    if (step_q[Colour]) colour_q <= remembered;
    if (ends[ColourBits]) colour_q <= {colour_q[22:0], bit_i};
    if (step_q[Colour]) mask_q[63:48] <= above_mask;
    if (ends[Mask]) mask_q <= {bit_i, mask_q[63:1]};
    if (ends[Refinement] && node_q[2]) {in_levels_q, refinement_q} <= {1'b1, node_q[1:0], bit_i};
    if (enters[Coded]) component_q <= in_levels_q ? component_q + 2'd1 : 2'd0;
    for (int i = 0; i < 3; i++) begin
      if (ends[Coded] && component_q == 2'(i)) coded_q[i] <= bit_i;
      if (step_q[Nonzero] && component_q == 2'(i)) last_indices_q[6*i+:6] <= index;
    end
    if (ends[Idle]) {residual_q, masked_q, coded_q, in_levels_q} <= '0;
    if (!run_i) refinement_q <= '0;
  end

  logic unused;
  assign unused = ^array_i;
endmodule
