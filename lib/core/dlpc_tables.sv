// Everything that reads flash: four table readers, which take turns at one cursor. The modules
// below describe the ports.
module dlpc_tables #(
    parameter bit Planes = 1'b1,
    parameter bit Video  = 1'b0
) (
    input logic        clk_i,
    input logic        rst_i,
    input logic        flush_i,
    input logic [31:0] flash_bytes_i,

    output logic             opened_o,
    output dlpc_pkg::error_e open_error_o,
    output logic             store_o,
    output logic             video_o,
    output logic      [ 1:0] grid_o,
    output logic      [10:0] last_column_o,
    output logic      [10:0] last_row_o,
    output logic      [15:0] limit_c_o,
    output logic      [31:0] tick_hz_o,
    output logic      [31:0] settle_ticks_o,
    output logic      [15:0] clip_count_o,
    output logic      [15:0] autoplay_o,

    // One of these answers each of the four requests that follow.
    output logic             done_o,
    output dlpc_pkg::error_e error_o,

    input  logic        read_clip_i,
    input  logic [15:0] clip_i,
    input  logic        resting_i,
    output logic [29:0] frames_o,
    output logic [31:0] rest_ms_o,
    output logic [ 2:0] rest_planes_o,
    output logic        loops_o,
    output logic [15:0] repeat_o,
    output logic [15:0] then_o,
    output logic [10:0] slot_count_o,
    output logic [ 6:0] planes_o,       // in a frame, or in the rest record when resting
    output logic [ 6:0] records_o,      // that those planes come from
    output logic        shifts_o,

    input  logic        read_record_i,
    input  logic [29:0] frame_i,
    input  logic        follows_i,
    input  logic        last_frame_i,
    output logic        new_record_o,

    input  logic        read_slot_i,
    input  logic [10:0] slot_i,
    input  logic [15:0] brightness_i,
    output logic [31:0] duration_o,
    output logic [31:0] dark_at_o,
    output logic [ 6:0] slot_plane_o,
    output logic        no_plane_o,
    output logic [ 2:0] led_o,
    output logic        invert_o,
    output logic        position_o,

    input  logic        read_plane_i,
    input  logic [ 6:0] plane_i,
    output logic        blank_plane_o,
    output logic        payload_o,
    output logic [31:0] payload_bytes_o,
    output logic [15:0] bytes_o,
    output logic        have_one_o,
    output logic        have_two_o,
    input  logic [ 1:0] payload_pop_i,
    input  logic        payload_done_i,

    output logic        read_valid_o,
    input  logic        read_ready_i,
    output logic [31:0] read_addr_o,
    input  logic        data_valid_i,
    output logic        data_ready_o,
    input  logic [15:0] data_i
);
  dlpc_pkg::cursor_op_e catalog_op, clip_op, frame_op, slot_op;
  dlpc_pkg::error_e cursor_error;
  logic [31:0] catalog_operand, clip_operand, frame_operand, slot_operand;
  logic [31:0] value, crc, address, catalog_addr, load_ticks;
  logic [31:0] body_addr, body_bytes, table_at, rest_at, frame_ticks;
  logic [24:0] catalog_bytes, clips_at, sequences_at, slots_at;
  logic [15:0] clip_stride, sequence_count;
  logic [6:0] frame_planes;
  logic [1:0] pop;
  logic seek, answer, at_end, fits_flash, fits_catalog, chained, odd, misread_frame;
  logic clip_done, frame_done, slot_done, bad_clip, bad_frame, bad_slot, truncated_clip;

  assign payload_bytes_o = value;
  assign done_o          = clip_done || frame_done || slot_done;

  always_comb begin
    if (truncated_clip) error_o = dlpc_pkg::ErrorTruncated;
    else if (bad_clip || bad_frame || bad_slot) error_o = dlpc_pkg::ErrorMalformed;
    else if (misread_frame) error_o = dlpc_pkg::ErrorBadChecksum;
    else if (opened_o) error_o = cursor_error;
    else error_o = dlpc_pkg::NoError;
  end

  always_ff @(posedge clk_i) begin
    planes_o  <= resting_i ? 7'(rest_planes_o) : frame_planes;
    records_o <= resting_i ? 7'(rest_planes_o) : video_o ? 7'd1 << shifts_o : frame_planes;
  end

  dlpc_fetch u_fetch (
      .clk_i,
      .rst_i,
      .seek_i   (seek),
      .address_i(address),
      .bytes_o,
      .have_one_o,
      .have_two_o,
      .pop_i    (pop),
      .read_valid_o,
      .read_ready_i,
      .read_addr_o,
      .data_valid_i,
      .data_ready_o,
      .data_i
  );

  dlpc_cursor u_cursor (
      .clk_i,
      .clear_i        (flush_i),
      .flash_bytes_i,
      .catalog_addr_i (catalog_addr),
      .catalog_bytes_i(catalog_bytes),
      .body_addr_i    (body_addr),
      .body_bytes_i   (body_bytes),
      .op_i           (catalog_op | clip_op | frame_op | slot_op),
      .operand_i      (catalog_operand | clip_operand | frame_operand | slot_operand),
      .done_o         (answer),
      .error_o        (cursor_error),
      .value_o        (value),
      .odd_o          (odd),
      .crc_o          (crc),
      .at_end_o       (at_end),
      .fits_flash_o   (fits_flash),
      .fits_catalog_o (fits_catalog),
      .payload_o,
      .payload_pop_i,
      .payload_done_i,
      .seek_o         (seek),
      .address_o      (address),
      .seeking_i      (read_valid_o),
      .bytes_i        (bytes_o),
      .have_one_i     (have_one_o),
      .pop_o          (pop)
  );

  dlpc_catalog #(
      .Planes(Planes),
      .Video (Video)
  ) u_catalog (
      .clk_i,
      .rst_i,
      .done_o          (opened_o),
      .error_o         (open_error_o),
      .catalog_addr_o  (catalog_addr),
      .catalog_bytes_o (catalog_bytes),
      .store_o,
      .video_o,
      .grid_o,
      .last_column_o,
      .last_row_o,
      .limit_c_o,
      .tick_hz_o,
      .load_ticks_o    (load_ticks),
      .settle_ticks_o,
      .clip_count_o,
      .clip_stride_o   (clip_stride),
      .clips_at_o      (clips_at),
      .chained_o       (chained),
      .sequence_count_o(sequence_count),
      .sequences_at_o  (sequences_at),
      .autoplay_o,
      .op_o            (catalog_op),
      .operand_o       (catalog_operand),
      .answer_i        (answer && !opened_o),
      .cursor_error_i  (cursor_error),
      .value_i         (value),
      .crc_i           (crc),
      .at_end_i        (at_end),
      .fits_flash_i    (fits_flash),
      .fits_catalog_i  (fits_catalog)
  );

  dlpc_clip u_clip (
      .clk_i,
      .clear_i         (flush_i),
      .start_i         (read_clip_i),
      .clip_i,
      .done_o          (clip_done),
      .malformed_o     (bad_clip),
      .truncated_o     (truncated_clip),
      .clip_count_i    (clip_count_o),
      .clip_stride_i   (clip_stride),
      .clips_at_i      (clips_at),
      .chained_i       (chained),
      .sequence_count_i(sequence_count),
      .sequences_at_i  (sequences_at),
      .body_addr_o     (body_addr),
      .body_bytes_o    (body_bytes),
      .frames_o,
      .table_at_o      (table_at),
      .rest_at_o       (rest_at),
      .rest_ms_o,
      .rest_planes_o,
      .loops_o,
      .repeat_o,
      .then_o,
      .slots_at_o      (slots_at),
      .frame_ticks_o   (frame_ticks),
      .slot_count_o,
      .planes_o        (frame_planes),
      .shifts_o,
      .op_o            (clip_op),
      .operand_o       (clip_operand),
      .answer_i        (answer),
      .value_i         (value),
      .fits_flash_i    (fits_flash),
      .fits_catalog_i  (fits_catalog)
  );

  dlpc_frame u_frame (
      .clk_i,
      .clear_i       (flush_i),
      .start_record_i(read_record_i),
      .resting_i,
      .frame_i,
      .follows_i,
      .last_frame_i,
      .new_record_o,
      .start_plane_i (read_plane_i),
      .plane_i,
      .blank_o       (blank_plane_o),
      .done_o        (frame_done),
      .malformed_o   (bad_frame),
      .misread_o     (misread_frame),
      .video_i       (video_o),
      .table_at_i    (table_at),
      .rest_at_i     (rest_at),
      .planes_i      (records_o),
      .op_o          (frame_op),
      .operand_o     (frame_operand),
      .answer_i      (answer),
      .value_i       (value),
      .odd_i         (odd)
  );

  dlpc_slot u_slot (
      .clk_i,
      .clear_i       (flush_i),
      .start_i       (read_slot_i),
      .index_i       (slot_i),
      .brightness_i,
      .done_o        (slot_done),
      .malformed_o   (bad_slot),
      .load_ticks_i  (load_ticks),
      .settle_ticks_i(settle_ticks_o),
      .slots_at_i    (slots_at),
      .frame_ticks_i (frame_ticks),
      .planes_i      (frame_planes),
      .shifts_i      (shifts_o),
      .duration_o,
      .dark_at_o,
      .plane_o       (slot_plane_o),
      .no_plane_o,
      .led_o,
      .invert_o,
      .position_o,
      .op_o          (slot_op),
      .operand_o     (slot_operand),
      .answer_i      (answer),
      .value_i       (value)
  );
endmodule
