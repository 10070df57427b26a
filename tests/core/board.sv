// Four builds of the core and eight flash readers, side by side. Only the core that `core_i`
// chooses and the reader that `reader_i` chooses get a clock, so the others cost no time.
// The cores are for `stream`, for `store` too, for `video` alone, and for all three.
// Reader 0 is octal, and 1 to 3 are quad with that divider. Readers 4 to 7 are the same, with waits
// that are long enough for the fastest SCK that their chips take.
module board (
    input logic [3:0] core_clk_i,
    input logic [7:0] reader_clk_i,
    input logic [1:0] core_i,
    input logic [2:0] reader_i,
    input logic       rst_i,

    input logic [29:0] clock_hz_i,
    input logic [31:0] flash_bytes_i,
    input logic [31:0] memory_bytes_i,
    input logic        autoplay_i,
    input logic        allow_late_i,
    input logic        too_hot_i,
    input logic        power_fail_i,
    input logic        clock_fail_i,
    input logic [15:0] brightness_i,

    input  logic               command_valid_i,
    input  dlpc_pkg::command_e command_i,
    input  logic        [15:0] command_clip_i,
    input  dlpc_pkg::ending_e  command_ending_i,
    output logic               command_ready_o,
    output logic               command_refused_o,
    output logic        [ 1:0] status_o,
    output logic        [ 3:0] error_o,
    output logic               queued_o,
    output logic               late_o,
    output logic               retry_o,
    output logic        [10:0] last_column_o,
    output logic        [10:0] last_row_o,
    output logic        [15:0] limit_c_o,

    // These two stall the link between the core and its reader.
    input  logic        read_passes_i,
    input  logic        data_passes_i,
    output logic        data_waits_o,
    output logic        flash_cs_no,
    output logic        flash_sck_en_o,
    output logic [ 1:0] flash_sck_o,
    output logic [ 3:0] flash_dq_oe_o,
    output logic [15:0] flash_dq_o,
    input  logic [15:0] flash_dq_i,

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
    output logic        loaded_o,
    output logic        latch_o,
    output logic        frame_o,
    output logic [ 3:0] led_o,
    output logic        move_o,
    output logic        position_o,
    output logic        park_o,

    // Views into the core, for measuring it and for skipping the clocks in which it only counts.
    output logic        running_o,
    output logic        recovering_o,
    output logic        clip_waits_o,
    output logic        waiting_o,
    output logic        idle_o,
    output logic [31:0] next_tick_o,
    output logic [31:0] timer_hz_o,
    output logic [31:0] settle_ticks_o,
    output logic [31:0] dark_at_o,
    output logic [31:0] duration_o
);
  logic read_valid, read_ready, data_valid, data_ready;
  logic [31:0] read_addr;
  logic [15:0] data;

  for (genvar i = 0; i < 4; i++) begin : gen_core
    logic command_ready, command_refused, queued, late, retry, asks, takes, mem_read, mem_write;
    logic row_valid, row_first, row_last, loaded, latch, frame, move, position, park, waiting;
    dlpc_pkg::status_e status;
    dlpc_pkg::error_e  error;
    logic [10:0] last_column, last_row;
    logic [15:0] limit_c;
    logic [31:0] address, mem_address;
    logic [4:0] mem_burstcount;
    logic [63:0] mem_writedata, row_data;
    logic [3:0] led;

    dlpc_engine #(
        .Store (i == 1),
        .Video (i >= 2),
        .Planes(i != 2)
    ) u_core (
        .clk_i            (core_clk_i[i]),
        .command_ready_o  (command_ready),
        .command_refused_o(command_refused),
        .status_o         (status),
        .error_o          (error),
        .queued_o         (queued),
        .late_o           (late),
        .retry_o          (retry),
        .last_column_o    (last_column),
        .last_row_o       (last_row),
        .limit_c_o        (limit_c),
        .read_valid_o     (asks),
        .read_ready_i     (read_ready && read_passes_i),
        .read_addr_o      (address),
        .data_valid_i     (data_valid && data_passes_i),
        .data_ready_o     (takes),
        .data_i           (data),
        .mem_address_o    (mem_address),
        .mem_burstcount_o (mem_burstcount),
        .mem_read_o       (mem_read),
        .mem_write_o      (mem_write),
        .mem_writedata_o  (mem_writedata),
        .row_valid_o      (row_valid),
        .row_data_o       (row_data),
        .row_first_o      (row_first),
        .row_last_o       (row_last),
        .loaded_o         (loaded),
        .latch_o          (latch),
        .frame_o          (frame),
        .led_o            (led),
        .move_o           (move),
        .position_o       (position),
        .park_o           (park),
        .*
    );

    assign waiting = u_core.u_control.state_q inside {
      u_core.u_control.Unusable, u_core.u_control.Parked, u_core.u_control.Stopping,
      u_core.u_control.Ending, u_core.u_control.Proved, u_core.u_control.Shown,
      u_core.u_control.Choose
    };
  end

  `define CHOSEN(signal) \
      (core_i[1] ? (core_i[0] ? gen_core[3].signal : gen_core[2].signal) : \
                   (core_i[0] ? gen_core[1].signal : gen_core[0].signal))
  assign command_ready_o = `CHOSEN(command_ready);
  assign command_refused_o = `CHOSEN(command_refused);
  assign status_o = `CHOSEN(status);
  assign error_o = `CHOSEN(error);
  assign queued_o = `CHOSEN(queued);
  assign late_o = `CHOSEN(late);
  assign retry_o = `CHOSEN(retry);
  assign last_column_o = `CHOSEN(last_column);
  assign last_row_o = `CHOSEN(last_row);
  assign limit_c_o = `CHOSEN(limit_c);
  assign read_valid = `CHOSEN(asks) && read_passes_i;
  assign read_addr = `CHOSEN(address);
  assign data_ready = `CHOSEN(takes) && data_passes_i;
  assign data_waits_o = `CHOSEN(takes) && data_valid;
  assign mem_address_o = `CHOSEN(mem_address);
  assign mem_burstcount_o = `CHOSEN(mem_burstcount);
  assign mem_read_o = `CHOSEN(mem_read);
  assign mem_write_o = `CHOSEN(mem_write);
  assign mem_writedata_o = `CHOSEN(mem_writedata);
  assign row_valid_o = `CHOSEN(row_valid);
  assign row_data_o = `CHOSEN(row_data);
  assign row_first_o = `CHOSEN(row_first);
  assign row_last_o = `CHOSEN(row_last);
  assign loaded_o = `CHOSEN(loaded);
  assign latch_o = `CHOSEN(latch);
  assign frame_o = `CHOSEN(frame);
  assign led_o = `CHOSEN(led);
  assign move_o = `CHOSEN(move);
  assign position_o = `CHOSEN(position);
  assign park_o = `CHOSEN(park);
  assign running_o = `CHOSEN(u_core.running);
  assign recovering_o = `CHOSEN(u_core.recovering);
  assign clip_waits_o = `CHOSEN(u_core.u_command.valid_q) || `CHOSEN(u_core.play) || queued_o;
  assign waiting_o = `CHOSEN(waiting);
  assign idle_o = waiting_o &&
      (loaded_o || (`CHOSEN(u_core.slot_ready) && `CHOSEN(u_core.store_idle)));
  assign next_tick_o = `CHOSEN(u_core.u_timer.next_tick_q);
  assign timer_hz_o = `CHOSEN(u_core.timer_hz_q);
  assign settle_ticks_o = `CHOSEN(u_core.settle_ticks);
  assign dark_at_o = `CHOSEN(u_core.u_timer.dark_at_q);
  assign duration_o = `CHOSEN(u_core.u_timer.duration_q);
  `undef CHOSEN

  logic [7:0] readers_ready, readers_valid, cs_n;
  logic [15:0] words[8], dq[8];
  logic [1:0] sck[8];
  logic [3:0] dq_oe[8];

  assign read_ready     = readers_ready[reader_i];
  assign data_valid     = readers_valid[reader_i];
  assign data           = words[reader_i];
  assign flash_cs_no    = cs_n[reader_i];
  assign flash_sck_en_o = sck[reader_i][0];
  assign flash_sck_o    = sck[reader_i];
  assign flash_dq_oe_o  = dq_oe[reader_i];
  assign flash_dq_o     = dq[reader_i];

  localparam int UsualHz = 150_000_000, MostOctalHz = 166_000_000, MostQuadHz = 133_000_000;

  for (genvar i = 0; i < 8; i++) begin : gen_reader
    localparam int Divider = i % 4;

    if (Divider == 0) begin : gen_octal
      assign sck[i][1]     = 1'b0;
      assign dq_oe[i][3:1] = '0;
      dlpc_flash_octal #(
          .ClockHz(i < 4 ? UsualHz : MostOctalHz)
      ) u_reader (
          .clk_i         (reader_clk_i[i]),
          .read_valid_i  (read_valid),
          .read_ready_o  (readers_ready[i]),
          .read_addr_i   (read_addr),
          .data_valid_o  (readers_valid[i]),
          .data_ready_i  (data_ready),
          .data_o        (words[i]),
          .flash_cs_no   (cs_n[i]),
          .flash_sck_en_o(sck[i][0]),
          .flash_dq_oe_o (dq_oe[i][0]),
          .flash_dq_o    (dq[i]),
          .*
      );
    end else begin : gen_quad
      assign dq[i][15:4] = '0;
      dlpc_flash_quad #(
          .Divider(Divider),
          .ClockHz(i < 4 ? UsualHz : MostQuadHz * Divider)
      ) u_reader (
          .clk_i        (reader_clk_i[i]),
          .read_valid_i (read_valid),
          .read_ready_o (readers_ready[i]),
          .read_addr_i  (read_addr),
          .data_valid_o (readers_valid[i]),
          .data_ready_i (data_ready),
          .data_o       (words[i]),
          .flash_cs_no  (cs_n[i]),
          .flash_sck_o  (sck[i]),
          .flash_dq_oe_o(dq_oe[i]),
          .flash_dq_o   (dq[i][3:0]),
          .flash_dq_i   (flash_dq_i[3:0]),
          .*
      );
    end
  end
endmodule
