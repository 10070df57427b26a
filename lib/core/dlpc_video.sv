// The `video` profile: decodes a picture's payload into the frame memory, and once its CRC has
// proved right, dithers the picture into planes there.
//
// Both run in beats. In one beat, each stage works on its own block, and the beat ends when all of
// them have finished. Between two stages lies a buffer whose halves change places after each beat.
//
//   stage        0        1                          2          3
//   decoding     parse    read a patch, and scale    rebuild    write the block
//   dithering             read 256 mirrors           dither     write their planes
module dlpc_video (
    input logic clk_i,
    input logic rst_i,
    input logic clear_i,

    input  dlpc_pkg::array_t                           array_i,
    input  logic             [                   31:0] memory_bytes_i,
    input  logic             [                   12:0] plane_bursts_i,
    output logic             [dlpc_pkg::AddressBits:0] floor_o,         // see dlpc_video_mover

    // Which picture of which frame it is.
    input logic [6:0] picture_i,
    input logic [6:0] planes_i,
    input logic       shifts_i,
    input logic       resting_i,
    input logic       buffer_i,
    input logic       has_previous_i,

    // While `run_i` is high it takes exactly `length_i` bytes, unless it reports a fault.
    input  logic        run_i,
    input  logic [31:0] length_i,
    input  logic [ 7:0] byte_i,
    input  logic        have_one_i,
    output logic        pop_o,
    output logic        done_o,
    output logic        malformed_o,
    input  logic        proved_i,
    output logic        busy_o,       // until its last burst has ended

    output logic                             want_read_o,
    output logic                             want_write_o,
    output logic [dlpc_pkg::AddressBits-1:0] address_o,
    output logic [                      4:0] words_o,
    input  logic                             grant_i,
    input  logic                             arrives_i,
    input  logic [                     63:0] read_word_i,
    input  logic                             taken_i,
    output logic [                     63:0] write_word_o
);
  localparam logic [6:0] CoarsestStep = 7'd39;
  localparam logic [4:0] MostPlanes = 5'd16;

  typedef enum logic [2:0] {
    Idle,
    Header,
    Load,
    Decode,
    Settle,
    Prove,
    Save,
    Dither
  } state_e;

  state_e state_q;
  logic decoding_q, dithering_q;

  // The payload passes through a register of one byte.
  logic [31:0] taken_q;
  logic [7:0] byte_q;
  logic full_q, all_taken_q, open_q, wanted, byte_wanted;

  assign pop_o  = open_q && !full_q && !all_taken_q && have_one_i;
  assign wanted = state_q == Header || (decoding_q && byte_wanted);

  always_ff @(posedge clk_i) begin
    open_q      <= run_i && !clear_i;
    all_taken_q <= taken_q == length_i;
    full_q      <= run_i && (pop_o || (full_q && !wanted));
    if (!full_q) byte_q <= byte_i;
    if (pop_o) taken_q <= taken_q + 32'd1;
    if (!run_i) taken_q <= '0;
  end

  logic [23:0] header_q;
  logic [14:0] split;
  logic [6:0] step, planes_q, first_plane_q, sum_q;
  logic [1:0] header_bytes_q;
  logic key, spare, position_q, bad_header_q, copied, settled, drained, moving;

  assign {spare, split, key, step} = header_q;
  assign busy_o = state_q != Idle || moving;

  always_ff @(posedge clk_i) begin
    position_q <= !resting_i && picture_i[0];
    planes_q <= resting_i ? 7'd1 : planes_i >> shifts_i;
    first_plane_q <= resting_i ? picture_i : position_q ? planes_q : 7'd0;
    sum_q <= 7'(split[4:0]) + 7'(split[9:5]) + 7'(split[14:10]);
    bad_header_q <= spare || step > CoarsestStep || sum_q != planes_q || !(key || has_previous_i) ||
        split[4:0] > MostPlanes || split[9:5] > MostPlanes || split[14:10] > MostPlanes;
  end

  always_ff @(posedge clk_i) begin
    done_o      <= 1'b0;
    malformed_o <= wanted && !full_q && all_taken_q;
    unique case (state_q)
      Idle: begin
        header_bytes_q <= '0;
        if (run_i) state_q <= Header;
      end
      Header:
      if (full_q) begin
        {header_q, header_bytes_q} <= {byte_q, header_q[23:8], header_bytes_q + 2'd1};
        if (header_bytes_q[1]) state_q <= Load;
      end
      Load:
      if (copied && bad_header_q) malformed_o <= 1'b1;
      else if (copied) {decoding_q, state_q} <= {1'b1, Decode};
      Decode: if (drained) state_q <= Settle;
      Settle:
      if (settled && (full_q || !all_taken_q)) malformed_o <= 1'b1;
      else if (settled) {done_o, decoding_q, state_q} <= {2'b10, Prove};
      Prove: if (proved_i) state_q <= Save;
      Save: if (copied) {dithering_q, state_q} <= {1'b1, Dither};
      default: if (drained) {dithering_q, state_q} <= {1'b0, Idle};
    endcase
    if (clear_i) {decoding_q, dithering_q, malformed_o, state_q} <= {3'b000, Idle};
  end

  // A blend reads the block above it from the memory. So in a picture that is less than three
  // blocks wide, a block waits until the one before it has reached the last stage.
  dlpc_pkg::block_t block0, block1_q, block2_q;
  logic [15:0] block3_q;
  logic [9:0] margins1, margins2_q;
  logic [3:0] stages_q;  // those that have work in this beat
  logic parsing, scaling, rebuilding, shading, more_blocks, more_words, parses;
  logic beats, ended_q, starts_q, half_q;

  assign beats = state_q == Decode || state_q == Dither;
  assign parses = decoding_q && more_blocks &&
      (array_i.last_column[10:4] != '0 || stages_q[1:0] == '0);
  assign drained = starts_q && stages_q == '0;

  always_ff @(posedge clk_i) begin
    ended_q <= beats && !ended_q && !starts_q &&
        !(parsing || scaling || rebuilding || shading || moving);
    starts_q <= ended_q;
    if (ended_q) begin
      stages_q <= {stages_q[2:1], dithering_q ? more_words : stages_q[0], parses};
      half_q <= !half_q;
      {block1_q, block2_q, block3_q} <= {block0, block1_q, block2_q.column, block2_q.row};
      margins2_q <= margins1;
    end
    if (!beats || clear_i) {ended_q, starts_q, stages_q} <= '0;
    if (rst_i) half_q <= 1'b0;
  end

  logic [19:0] contexts;
  logic [13:0] level;
  logic [7:0] level_place, value_place;
  logic [15:0] value;
  logic [1:0] known;
  logic learns, counts, decided, decision, level_valid;

  dlpc_video_range u_range (
      .clk_i,
      .run_i        (decoding_q),
      .byte_i       (byte_q),
      .byte_valid_i (full_q),
      .byte_wanted_o(byte_wanted),
      .contexts_i   (contexts),
      .known_i      (known),
      .learns_i     (learns),
      .counts_i     (counts),
      .decided_o    (decided),
      .bit_o        (decision),
      .settled_o    (settled),
      .load_i       (state_q == Load),
      .save_i       (state_q == Save),
      .key_i        (key),
      .position_i   (position_q),
      .copied_o     (copied)
  );

  dlpc_video_parse u_parse (
      .clk_i,
      .run_i        (decoding_q),
      .array_i,
      .start_i      (starts_q && stages_q[0]),
      .busy_o       (parsing),
      .more_o       (more_blocks),
      .block_o      (block0),
      .level_valid_o(level_valid),
      .level_place_o(level_place),
      .level_o      (level),
      .contexts_o   (contexts),
      .known_o      (known),
      .learns_o     (learns),
      .counts_o     (counts),
      .decided_i    (decided),
      .bit_i        (decision)
  );

  dlpc_video_residual u_residual (
      .clk_i,
      .clear_i      (!decoding_q),
      .half_i       (half_q),
      .array_i,
      .block_i      (block1_q),
      .step_i       (step[5:0]),
      .start_i      (starts_q && stages_q[1]),
      .busy_o       (scaling),
      .level_valid_i(level_valid),
      .level_place_i(level_place),
      .level_i      (level),
      .value_place_i(value_place),
      .value_o      (value)
  );

  logic [10:0] rebuild_reads, dither_reads;
  logic [7:0] code, rebuilt, rebuilt_place, arriving, leaving;
  logic [15:0] bits;
  logic [5:0] bits_plane;
  logic [3:0] bits_place;
  logic rebuilt_valid, bits_valid;

  dlpc_video_rebuild u_rebuild (
      .clk_i,
      .clear_i      (!decoding_q),
      .array_i,
      .block_i      (block2_q),
      .key_i        (key),
      .margins_i    (margins2_q),
      .start_i      (starts_q && stages_q[2]),
      .busy_o       (rebuilding),
      .code_place_o (rebuild_reads),
      .code_i       (code),
      .value_place_o(value_place),
      .value_i      (value),
      .valid_o      (rebuilt_valid),
      .place_o      (rebuilt_place),
      .code_o       (rebuilt)
  );

  dlpc_video_dither u_dither (
      .clk_i,
      .run_i       (dithering_q),
      .array_i,
      .planes_i    (split),
      .start_i     (starts_q && stages_q[2]),
      .busy_o      (shading),
      .code_place_o(dither_reads),
      .code_i      (code),
      .valid_o     (bits_valid),
      .plane_o     (bits_plane),
      .place_o     (bits_place),
      .bits_o      (bits)
  );

  dlpc_video_mover u_mover (
      .clk_i,
      .rst_i,
      .clear_i,
      .array_i,
      .memory_bytes_i,
      .plane_bursts_i,
      .shifts_i,
      .position_i     (position_q),
      .buffer_i,
      .key_i          (key),
      .first_plane_i  (first_plane_q),
      .planes_i       (planes_q),
      .floor_o,
      .dithers_i      (dithering_q),
      .start_i        (starts_q && !drained),
      .reads_i        (stages_q[1]),
      .writes_i       (stages_q[3]),
      .read_block_i   (block1_q),
      .written_block_i(block3_q),
      .busy_o         (moving),
      .more_o         (more_words),
      .margins_o      (margins1),
      .arriving_o     (arriving),
      .leaving_o      (leaving),
      .want_read_o,
      .want_write_o,
      .address_o,
      .words_o,
      .grant_i,
      .arrives_i,
      .taken_i
  );

  dlpc_video_buffers u_buffers (
      .clk_i,
      .half_i      (half_q),
      .arrives_i,
      .arriving_i  (arriving),
      .read_word_i,
      .code_place_i(dithering_q ? dither_reads : rebuild_reads),
      .code_o      (code),
      .put_bytes_i (dithering_q ? 8'({2{bits_valid}}) << {bits_place[1:0], 1'b0} :
                                  8'(rebuilt_valid) << rebuilt_place[4:2]),
      .put_place_i (dithering_q ? {bits_plane, bits_place[3:2]} :
                                  8'({rebuilt_place[7:5], rebuilt_place[1:0]})),
      .put_i       (dithering_q ? bits : {2{rebuilt}}),
      .leaving_i   (leaving),
      .write_word_o
  );
endmodule
