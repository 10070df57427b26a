// Plays a flash image in the open format on a DMD, with no processor. docs/controller.md describes
// every port. Connect the flash port to dlpc_flash_octal or dlpc_flash_quad.
module dlpc_engine #(
    parameter bit Store  = 1'b0,  // also play `store` images, through the memory port
    parameter bit Video  = 1'b0,  // also play `video` and `store` images
    parameter bit Planes = 1'b1   // 0 leaves out `stream` and `store`, to play `video` alone
) (
    input logic clk_i,
    input logic rst_i,
    input logic power_fail_i,  // these two need no clock
    input logic clock_fail_i,

    // Tie these to constants.
    input logic [29:0] clock_hz_i,
    input logic [31:0] flash_bytes_i,
    input logic [31:0] memory_bytes_i,
    input logic        autoplay_i,
    input logic        allow_late_i,

    input  logic               command_valid_i,
    output logic               command_ready_o,
    input  dlpc_pkg::command_e command_i,
    input  logic        [15:0] command_clip_i,
    input  dlpc_pkg::ending_e  command_ending_i,
    output logic               command_refused_o,
    input  logic        [15:0] brightness_i,

    output dlpc_pkg::status_e status_o,
    output dlpc_pkg::error_e  error_o,
    output logic              queued_o,
    output logic              late_o,
    output logic              retry_o,
    output logic       [10:0] last_column_o,
    output logic       [10:0] last_row_o,
    output logic       [15:0] limit_c_o,
    input  logic              too_hot_i,

    output logic        read_valid_o,
    input  logic        read_ready_i,
    output logic [31:0] read_addr_o,
    input  logic        data_valid_i,
    output logic        data_ready_o,
    input  logic [15:0] data_i,

    output logic [31:0] mem_address_o,
    output logic [ 4:0] mem_burstcount_o,
    output logic        mem_read_o,
    output logic        mem_write_o,
    output logic [63:0] mem_writedata_o,
    input  logic        mem_waitrequest_i,
    input  logic        mem_readdatavalid_i,
    input  logic [63:0] mem_readdata_i,

    output logic        row_valid_o,
    input  logic        row_ready_i,
    output logic [63:0] row_data_o,
    output logic        row_first_o,
    output logic        row_last_o,

    output logic       loaded_o,
    output logic       latch_o,
    output logic       frame_o,
    output logic [3:0] led_o,
    output logic       move_o,
    output logic       position_o,
    output logic       park_o
);
  // The memory port is not restarted, since the memory's controller would not know of it.
  logic failing, restart, row_valid, latch, frame_latch, move, park;
  logic [3:0] leds;
  dlpc_guard u_guard (
      .clk_i,
      .rst_i,
      .fail_i   (power_fail_i || clock_fail_i),
      .failing_o(failing),
      .restart_o(restart)
  );
  assign led_o = failing || rst_i ? 4'd0 : leds;
  assign park_o = failing || park;
  assign {row_valid_o, latch_o, frame_o, move_o} =
      failing ? 4'd0 : {row_valid, latch, frame_latch, move};

  // From dlpc_control.
  logic flush, dark, resting, stored, buffer, has_previous, store_blank, gapless, proved;
  logic read_clip, read_record, read_slot, read_plane, accrue, find_rest, withdraw_rest;
  logic offer_valid, take, rested, last_frame;
  logic [15:0] clip;
  logic [29:0] frame;
  logic [10:0] slot_index;
  logic [6:0] plane;

  // From dlpc_retry.
  dlpc_pkg::error_e lasting_error;
  logic pausing, read_again, recovering;

  // From dlpc_tables.
  dlpc_pkg::error_e open_error, table_error;
  logic opened, store_profile, read_done, loops, new_record, blank_plane, no_plane, shifts;
  logic invert, position, payload, video;
  logic [1:0] grid;
  logic [31:0] tick_hz, settle_ticks, rest_ms, duration, dark_at, payload_bytes;
  logic [29:0] frames;
  logic [15:0] clip_count, autoplay, repeats, then_clip, bytes;
  logic [10:0] slot_count;
  logic [6:0] planes, records, slot_plane;
  logic [2:0] rest_planes, led;
  logic have_one, have_two;

  // From dlpc_video.
  logic picture_pop, picture_done, bad_picture;

  // From dlpc_plane.
  logic [1:0] plane_pop;
  logic plane_done, bad_plane, plane_begins, decoded_valid, decoded_ready;
  logic [2:0] refers;
  logic [23:0] references;
  logic [63:0] decoded;

  dlpc_tables #(
      .Planes(Planes),
      .Video (Video)
  ) u_tables (
      .clk_i,
      .rst_i          (restart),
      .flush_i        (flush || pausing),
      .flash_bytes_i,
      .opened_o       (opened),
      .open_error_o   (open_error),
      .store_o        (store_profile),
      .video_o        (video),
      .grid_o         (grid),
      .last_column_o,
      .last_row_o,
      .limit_c_o,
      .tick_hz_o      (tick_hz),
      .settle_ticks_o (settle_ticks),
      .clip_count_o   (clip_count),
      .autoplay_o     (autoplay),
      .done_o         (read_done),
      .error_o        (table_error),
      .read_clip_i    (read_clip),
      .clip_i         (clip),
      .resting_i      (resting),
      .frames_o       (frames),
      .rest_ms_o      (rest_ms),
      .rest_planes_o  (rest_planes),
      .loops_o        (loops),
      .repeat_o       (repeats),
      .then_o         (then_clip),
      .slot_count_o   (slot_count),
      .planes_o       (planes),
      .records_o      (records),
      .shifts_o       (shifts),
      .read_record_i  (read_record),
      .frame_i        (frame),
      .follows_i      (has_previous),
      .last_frame_i   (last_frame),
      .new_record_o   (new_record),
      .read_slot_i    (read_slot),
      .slot_i         (slot_index),
      .brightness_i,
      .duration_o     (duration),
      .dark_at_o      (dark_at),
      .slot_plane_o   (slot_plane),
      .no_plane_o     (no_plane),
      .led_o          (led),
      .invert_o       (invert),
      .position_o     (position),
      .read_plane_i   (read_plane),
      .plane_i        (plane),
      .blank_plane_o  (blank_plane),
      .payload_o      (payload),
      .payload_bytes_o(payload_bytes),
      .bytes_o        (bytes),
      .have_one_o     (have_one),
      .have_two_o     (have_two),
      .payload_pop_i  (video ? 2'(picture_pop) : plane_pop),
      .payload_done_i (video ? picture_done : plane_done),
      .read_valid_o,
      .read_ready_i,
      .read_addr_o,
      .data_valid_i,
      .data_ready_o,
      .data_i
  );

  dlpc_plane u_plane (
      .clk_i,
      .run_i        (payload && !video),
      .length_i     (payload_bytes[dlpc_pkg::PayloadBits-1:0]),
      .may_refer_i  (stored),
      .last_column_i(last_column_o),
      .last_row_i   (last_row_o),
      .done_o       (plane_done),
      .malformed_o  (bad_plane),
      .bytes_i      (bytes),
      .have_one_i   (have_one),
      .have_two_i   (have_two),
      .pop_o        (plane_pop),
      .begins_o     (plane_begins),
      .refers_o     (refers),
      .references_o (references),
      .word_valid_o (decoded_valid),
      .word_ready_i (decoded_ready),
      .word_o       (decoded)
  );

  logic rest_done, rest_found;
  logic [15:0] rest_clip;
  logic [5:0] turn_ms;
  dlpc_rest u_rest (
      .clk_i,
      .rst_i       (restart),
      .clip_i      (clip),
      .frames_i    (frames),
      .rest_ms_i   (rest_ms),
      .planes_i    (rest_planes),
      .accrue_i    (accrue),
      .find_i      (find_rest),
      .found_o     (rest_found),
      .found_clip_o(rest_clip),
      .withdraw_i  (withdraw_rest),
      .turn_ms_o   (turn_ms),
      .cancel_i    (flush),
      .done_o      (rest_done)
  );

  // At rest a tick is a millisecond divided by the number of planes, so that each plane's share of
  // a turn is as many ticks as the turn has milliseconds.
  localparam logic [11:0] MsPerSecond = 12'd1000;
  logic [31:0] timer_hz_q;
  logic [11:0] rest_hz_q;
  always_ff @(posedge clk_i) begin
    rest_hz_q  <= rest_planes[2] ? 4 * MsPerSecond :
        (rest_planes[1] ? 2 * MsPerSecond : 12'd0) + (rest_planes[0] ? MsPerSecond : 12'd0);
    timer_hz_q <= resting ? 32'(rest_hz_q) : tick_hz;
  end

  dlpc_pkg::slot_t offer, slot, loaded_slot;
  assign offer.duration = resting ? 32'(turn_ms) : duration;
  assign offer.dark_at  = dark_at;
  assign offer.led      = resting ? 3'd0 : led;
  assign offer.invert   = !resting && invert;
  assign offer.blank    = (!resting && no_plane) || blank_plane;
  assign offer.shifts   = !resting && shifts;
  assign offer.position = position;
  assign offer.first    = !resting && slot_index == '0;

  logic offer_ready, slot_valid, slot_ready, word_valid, word_ready;
  logic bad_reference, no_memory, store_idle, storing, slots_queued, frame_waits, frame_loads;
  logic [63:0] word;

  if (Store || Video) begin : gen_store
    dlpc_pkg::slot_t stored_slot;
    logic queue_ready, stored_slot_valid, stored_valid, store_ready, storing_plane;
    logic want_read, want_write, grant, arrives, taken, storing_picture;
    logic [63:0] stored_word, read_word, write_word;
    logic [dlpc_pkg::AddressBits:0] floor;
    logic [dlpc_pkg::AddressBits-1:0] address;
    logic [12:0] plane_bursts;
    logic [4:0] words;

    if (Video) begin : gen_video
      dlpc_video u_video (
          .clk_i,
          .rst_i,
          .clear_i       (flush || pausing),
          .array_i       ({grid != '0, grid[0], grid[1], last_column_o, last_row_o}),
          .memory_bytes_i,
          .plane_bursts_i(plane_bursts),
          .floor_o       (floor),
          .picture_i     (plane),
          .planes_i      (planes),
          .shifts_i      (shifts),
          .resting_i     (resting),
          .buffer_i      (buffer),
          .has_previous_i(has_previous),
          .run_i         (payload && video),
          .length_i      (payload_bytes),
          .byte_i        (bytes[7:0]),
          .have_one_i    (have_one),
          .pop_o         (picture_pop),
          .done_o        (picture_done),
          .malformed_o   (bad_picture),
          .proved_i      (read_done),
          .busy_o        (storing_picture),
          .want_read_o   (want_read),
          .want_write_o  (want_write),
          .address_o     (address),
          .words_o       (words),
          .grant_i       (grant),
          .arrives_i     (arrives),
          .read_word_i   (read_word),
          .taken_i       (taken),
          .write_word_o  (write_word)
      );
    end else begin : gen_no_video
      logic unused;
      assign unused = ^{grid, payload_bytes, plane_bursts, grant, arrives, read_word, taken};
      assign {floor, picture_pop, picture_done, bad_picture, storing_picture} = '0;
      assign {want_read, want_write, address, words, write_word} = '0;
    end

    dlpc_store #(
        .Video(Video)
    ) u_store (
        .clk_i,
        .rst_i,
        .flush_i        (flush),
        .last_word_i    (last_column_o[10:6]),
        .last_row_i     (last_row_o),
        .planes_i       (planes),
        .memory_bytes_i,
        .malformed_o    (bad_reference),
        .no_memory_o    (no_memory),
        .idle_o         (store_idle),
        .plane_i        (plane),
        .buffer_i       (buffer),
        .has_previous_i (has_previous),
        .begins_i       (video ? payload : plane_begins && stored),
        .blank_i        (store_blank),
        .discard_i      (pausing),
        .refers_i       (refers),
        .references_i   (references),
        .decoded_valid_i(decoded_valid),
        .decoded_ready_o(store_ready),
        .decoded_i      (decoded),
        .storing_o      (storing_plane),
        .video_i        (video),
        .plane_bursts_o (plane_bursts),
        .floor_i        (floor),
        .want_read_i    (want_read),
        .want_write_i   (want_write),
        .address_i      (address),
        .words_i        (words),
        .grant_o        (grant),
        .arrives_o      (arrives),
        .read_word_o    (read_word),
        .taken_o        (taken),
        .write_word_i   (write_word),
        .queue_valid_i  (offer_valid && stored),
        .queue_ready_o  (queue_ready),
        .queue_slot_i   (offer),
        .queued_o       (slots_queued),
        .frame_waits_o  (frame_waits),
        .frame_loads_o  (frame_loads),
        .slot_valid_o   (stored_slot_valid),
        .slot_ready_i   (slot_ready),
        .slot_o         (stored_slot),
        .word_valid_o   (stored_valid),
        .word_ready_i   (word_ready),
        .word_o         (stored_word),
        .mem_address_o,
        .mem_burstcount_o,
        .mem_read_o,
        .mem_write_o,
        .mem_writedata_o,
        .mem_waitrequest_i,
        .mem_readdatavalid_i,
        .mem_readdata_i
    );

    assign storing       = video ? storing_picture : storing_plane;
    assign offer_ready   = stored ? queue_ready : slot_ready;
    assign slot_valid    = stored ? stored_slot_valid : offer_valid;
    assign slot          = stored ? stored_slot : offer;
    assign decoded_ready = stored ? store_ready : word_ready;
    assign word_valid    = stored ? stored_valid : decoded_valid;
    assign word          = stored ? stored_word : decoded;
  end else begin : gen_stream
    logic unused;
    assign unused = ^{
      memory_bytes_i, mem_waitrequest_i, mem_readdatavalid_i, mem_readdata_i,
      buffer, store_blank, plane_begins, refers, references, grid, payload_bytes, planes
    };
    assign {picture_pop, picture_done, bad_picture} = '0;
    assign {mem_address_o, mem_burstcount_o, mem_read_o, mem_write_o, mem_writedata_o} = '0;
    assign {bad_reference, storing, slots_queued, frame_waits, frame_loads} = '0;
    assign no_memory = store_profile;
    assign store_idle = 1'b1;
    assign {offer_ready, slot_valid, slot} = {slot_ready, offer_valid, offer};
    assign {decoded_ready, word_valid, word} = {word_ready, decoded_valid, decoded};
  end

  dlpc_loader u_loader (
      .clk_i,
      .clear_i     (flush),
      .last_word_i (last_column_o[10:6]),
      .last_row_i  (last_row_o),
      .slot_valid_i(slot_valid),
      .slot_ready_o(slot_ready),
      .slot_i      (slot),
      .word_valid_i(word_valid),
      .word_ready_o(word_ready),
      .word_i      (word),
      .proved_i    (proved),
      .discard_i   (pausing && !stored),
      .row_valid_o (row_valid),
      .row_ready_i,
      .row_data_o,
      .row_first_o,
      .row_last_o,
      .loaded_o,
      .slot_o      (loaded_slot),
      .latch_i     (latch)
  );

  logic slow_clock, running, starved;
  dlpc_timer u_timer (
      .clk_i,
      .clear_i       (dark || restart),
      .clock_hz_i,
      .tick_hz_i     (timer_hz_q),
      .settle_ticks_i(settle_ticks),
      .slow_clock_o  (slow_clock),
      .loaded_i      (loaded_o),
      .slot_i        (loaded_slot),
      .parked_i      (park),
      .running_o     (running),
      .starved_o     (starved),
      .latch_o       (latch),
      .frame_o       (frame_latch),
      .led_o         (leds),
      .move_o        (move),
      .position_o
  );

  logic malformed;
  assign malformed = video ? bad_picture : bad_plane || bad_reference;

  dlpc_retry u_retry (
      .clk_i,
      .clear_i     (flush),
      .fault_i     (table_error != dlpc_pkg::NoError ? table_error :
                    malformed ? dlpc_pkg::ErrorMalformed : dlpc_pkg::NoError),
      .read_done_i (read_done),
      .fault_o     (lasting_error),
      .retry_o,
      .pausing_o   (pausing),
      .drained_i   (stored ? !storing : slot_ready),
      .again_o     (read_again),
      .step_i      (stored && !resting ? frame_loads : latch),
      .recovering_o(recovering)
  );

  dlpc_pkg::error_e fault_q;
  logic [1:0] too_hot_q;  // the input may come from another clock
  assign late_o = starved && !resting && (gapless || slots_queued || !slot_ready);

  always_ff @(posedge clk_i) begin
    too_hot_q <= {too_hot_q[0], too_hot_i};
    if (too_hot_q[1]) fault_q <= dlpc_pkg::ErrorTooHot;
    else if (flush) fault_q <= dlpc_pkg::NoError;
    else if (lasting_error != dlpc_pkg::NoError) fault_q <= lasting_error;
    else if (no_memory) fault_q <= dlpc_pkg::ErrorNoMemory;
    else if (slow_clock) fault_q <= dlpc_pkg::ErrorSlowClock;
    else if (late_o && !allow_late_i && !recovering) fault_q <= dlpc_pkg::ErrorLate;
    else fault_q <= dlpc_pkg::NoError;
  end

  dlpc_pkg::ending_e wanted_ending;
  logic [15:0] wanted_clip;
  logic play, rest, stop;
  assign command_ready_o = status_o != dlpc_pkg::StatusOpening;

  dlpc_command u_command (
      .clk_i,
      .clear_i     (dark),
      .valid_i     (command_valid_i && command_ready_o),
      .command_i,
      .clip_i      (command_clip_i),
      .ending_i    (command_ending_i),
      .usable_i    (open_error == dlpc_pkg::NoError),
      .clip_count_i(clip_count),
      .refused_o   (command_refused_o),
      .play_o      (play),
      .queued_o,
      .rest_o      (rest),
      .stop_o      (stop),
      .clip_o      (wanted_clip),
      .ending_o    (wanted_ending),
      .take_i      (take),
      .rested_i    (rested)
  );

  dlpc_control u_control (
      .clk_i,
      .rst_i          (restart),
      .opened_i       (opened && store_idle),
      .open_error_i   (open_error),
      .store_i        ((Store || Video) && store_profile),
      .video_i        (video),
      .autoplay_i     (autoplay_i ? autoplay : dlpc_pkg::NoClip),
      .fault_i        (fault_q),
      .error_o,
      .status_o,
      .flush_o        (flush),
      .dark_o         (dark),
      .park_o         (park),
      .play_i         (play),
      .queued_i       (queued_o),
      .rest_i         (rest),
      .stop_i         (stop),
      .wanted_clip_i  (wanted_clip),
      .wanted_ending_i(wanted_ending),
      .take_o         (take),
      .rested_o       (rested),
      .read_clip_o    (read_clip),
      .clip_o         (clip),
      .frames_i       (frames),
      .loops_i        (loops),
      .repeat_i       (repeats),
      .then_i         (then_clip),
      .slot_count_i   (slot_count),
      .planes_i       (records),
      .has_rest_i     (rest_planes != '0),
      .read_record_o  (read_record),
      .frame_o        (frame),
      .last_frame_o   (last_frame),
      .new_record_i   (new_record),
      .read_slot_o    (read_slot),
      .slot_o         (slot_index),
      .slot_plane_i   (slot_plane),
      .read_plane_o   (read_plane),
      .plane_o        (plane),
      .blank_plane_i  (blank_plane),
      .blank_slot_i   (offer.blank),
      .read_done_i    (read_done),
      .read_again_i   (read_again),
      .accrue_o       (accrue),
      .find_rest_o    (find_rest),
      .withdraw_rest_o(withdraw_rest),
      .rest_done_i    (rest_done),
      .rest_found_i   (rest_found),
      .rest_clip_i    (rest_clip),
      .rest_left_i    (turn_ms != '0),
      .resting_o      (resting),
      .stored_o       (stored),
      .buffer_o       (buffer),
      .has_previous_o (has_previous),
      .store_blank_o  (store_blank),
      .storing_i      (storing),
      .frame_waits_i  (frame_waits),
      .frame_loads_i  (frame_loads),
      .slot_valid_o   (offer_valid),
      .slot_ready_i   (offer_ready),
      .proved_o       (proved),
      .latch_i        (latch),
      .showing_i      (running || !slot_ready || !store_idle),
      .gapless_o      (gapless)
  );
endmodule
