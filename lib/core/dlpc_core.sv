// dlpc_engine at full brightness, for a board that watches its own power and clock.
// docs/controller.md describes every port.
module dlpc_core #(
    parameter bit Store  = 1'b0,  // also play `store` images, through the memory port
    parameter bit Video  = 1'b0,  // also play `video` and `store` images
    parameter bit Planes = 1'b1   // 0 leaves out `stream` and `store`, to play `video` alone
) (
    input logic clk_i,
    input logic rst_i,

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

    output dlpc_pkg::status_e status_o,
    output dlpc_pkg::error_e  error_o,
    output logic              queued_o,
    output logic              late_o,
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
  logic unused_retry;

  dlpc_engine #(
      .Store (Store),
      .Video (Video),
      .Planes(Planes)
  ) u_engine (
      .power_fail_i(1'b0),
      .clock_fail_i(1'b0),
      .brightness_i(16'hFFFF),
      .retry_o     (unused_retry),
      .*
  );
endmodule
