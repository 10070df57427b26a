// The `store` profile: step 6 of decoding, two frames of planes in outside memory, and a queue of
// slots, so that showing one frame needs no flash while the next is decoded. For the `video`
// profile it shows planes in the same way, and lends two of its channels to dlpc_video.
module dlpc_store #(
    parameter bit Video = 1'b0
) (
    input logic clk_i,
    input logic rst_i,
    input logic flush_i,

    input  logic [ 4:0] last_word_i,
    input  logic [10:0] last_row_i,
    input  logic [ 6:0] planes_i,
    input  logic [31:0] memory_bytes_i,
    output logic        malformed_o,
    output logic        no_memory_o,
    output logic        idle_o,          // no slot is queued, and the memory port is quiet

    // Writing a plane, from the decoder's words or from zeros.
    input  logic [ 6:0] plane_i,
    input  logic        buffer_i,
    input  logic        has_previous_i,
    input  logic        begins_i,
    input  logic        blank_i,
    input  logic        discard_i,       // the decoder has given up, so fill the plane with anything
    input  logic [ 2:0] refers_i,
    input  logic [23:0] references_i,
    input  logic        decoded_valid_i,
    output logic        decoded_ready_o,
    input  logic [63:0] decoded_i,
    output logic        storing_o,

    // While `video_i` is high, these write the planes, and `begins_i` only asks if they will fit.
    input  logic                             video_i,
    output logic [                     12:0] plane_bursts_o,  // a plane's size, in 128 bytes
    input  logic [  dlpc_pkg::AddressBits:0] floor_i,         // the planes must end below it
    input  logic                             want_read_i,
    input  logic                             want_write_i,
    input  logic [dlpc_pkg::AddressBits-1:0] address_i,
    input  logic [                      4:0] words_i,
    output logic                             grant_o,
    output logic                             arrives_o,
    output logic [                     63:0] read_word_o,
    output logic                             taken_o,
    input  logic [                     63:0] write_word_i,

    // Showing. A slot is queued along with `plane_i` and `buffer_i`.
    input  logic            queue_valid_i,
    output logic            queue_ready_o,
    input  dlpc_pkg::slot_t queue_slot_i,
    output logic            queued_o,
    output logic            frame_waits_o,
    output logic            frame_loads_o,
    output logic            slot_valid_o,
    input  logic            slot_ready_i,
    output dlpc_pkg::slot_t slot_o,
    output logic            word_valid_o,
    input  logic            word_ready_i,
    output logic     [63:0] word_o,

    output logic [31:0] mem_address_o,
    output logic [ 4:0] mem_burstcount_o,
    output logic        mem_read_o,
    output logic        mem_write_o,
    output logic [63:0] mem_writedata_o,
    input  logic        mem_waitrequest_i,
    input  logic        mem_readdatavalid_i,
    input  logic [63:0] mem_readdata_i
);
  // The channels, in order of priority. The three after these read references.
  localparam int Shower = 0, Writer = 1, Reader = 2, Channels = 5, Bits = dlpc_pkg::AddressBits;
  localparam logic [9:0] RoomLevel = 10'd48, AheadLevel = 10'd32;  // of a channel's 64 words
  // With `video` the shower reads further ahead, to outlast all the bursts of one beat.
  localparam logic [9:0] VideoRoomLevel = 10'd304, VideoAheadLevel = 10'd160;

  logic [5:0] row_words_q;
  logic [11:0] rows_q;
  logic [16:0] plane_words_q;
  logic [12:0] plane_bursts_q;
  logic [19:0] frame_bursts_q;
  logic [6:0] planes_q;
  logic too_small_q;

  // A clip's first pictures must not touch the planes of the clip before, which are still shown.
  assign plane_bursts_o = plane_bursts_q;
  always_ff @(posedge clk_i) begin
    if (begins_i && planes_i > planes_q) planes_q <= planes_i;
    if (flush_i) planes_q <= '0;
  end

  always_ff @(posedge clk_i) begin
    row_words_q    <= 6'(last_word_i) + 6'd1;
    rows_q         <= 12'(last_row_i) + 12'd1;
    plane_words_q  <= 17'(row_words_q) * 17'(rows_q);
    plane_bursts_q <= plane_words_q[16:4] + 13'(plane_words_q[3:0] != '0);
    frame_bursts_q <= 20'(plane_bursts_q) * (video_i ? 20'(planes_q) : 20'(planes_i));
    if (video_i) too_small_q <= floor_i[Bits] || {frame_bursts_q, 5'd0} > floor_i[Bits-1:0];
    else too_small_q <= {4'd0, frame_bursts_q, 8'd0} > memory_bytes_i;
  end

  // A burst cannot be called back, so a flush takes effect once the port is quiet.
  logic stopping_q, clear_q, port_busy, port_reading, no_slots;
  always_ff @(posedge clk_i) begin
    stopping_q <= flush_i || (stopping_q && !clear_q && !rst_i);
    clear_q    <= rst_i || (stopping_q && !port_busy);
    idle_o     <= no_slots && !(queue_valid_i || port_busy || flush_i || stopping_q || clear_q);
  end

  // The queue holds the longest sequence.
  dlpc_pkg::slot_t slot;
  logic [7:0] shown_place;
  logic [10:0] slots_queued;
  logic has_slot, shows, first_q;
  dlpc_fifo #(
      .Width    (dlpc_pkg::SlotBits + 8),
      .DepthBits(10)
  ) u_slots (
      .clk_i,
      .clear_i(flush_i),
      .push_i (queue_valid_i && queue_ready_o),
      .data_i ({queue_slot_i, plane_i, buffer_i}),
      .level_o(slots_queued),
      .empty_o(no_slots),
      .valid_o(has_slot),
      .ready_i(shows),
      .data_o ({slot, shown_place})
  );
  assign slot_o        = slot;
  assign queue_ready_o = !slots_queued[10];
  assign queued_o      = !no_slots;
  assign shows         = slot_valid_o && slot_ready_i;
  assign frame_loads_o = shows && first_q;

  // The block RAM's output is slow, so a slot waits there for a clock.
  always_ff @(posedge clk_i) begin
    {slot_valid_o, first_q} <= {has_slot && !shows && !flush_i, slot.first};
    if (frame_loads_o) frame_waits_o <= 1'b0;
    if (queue_valid_i && queue_slot_i.first) frame_waits_o <= 1'b1;
    if (flush_i) frame_waits_o <= 1'b0;
  end

  logic [Channels-1:0] start, busy, want_q, want, grant, arrives, push, valid, ready;
  logic [8*Channels-1:0] places;
  logic [Bits*Channels-1:0] addresses;
  logic [5*Channels-1:0] lengths;
  logic [10*Channels-1:0] levels;
  logic [64*Channels-1:0] words;
  logic [63:0] read_word, mixed, mixed_q;
  logic [2:0] bad_references, refers_q;
  logic [16:0] left_q;
  logic blank_q, starts_q, mixing_q, mixed_valid_q, room_q, can_mix, mix, write_taken;
  logic writes;

  assign writes              = starts_q && !malformed_o && !no_memory_o && !video_i;
  assign start               = {writes ? refers_q : 3'd0, writes, shows && !slot.blank};
  assign places[15:0]        = {plane_i, buffer_i, shown_place};
  assign push                = {video_i ? 3'd0 : arrives[4:2], mixed_valid_q, arrives[Shower]};
  assign ready               = {mix ? refers_q : 3'd0, write_taken, word_ready_i};
  assign word_valid_o        = valid[Shower];
  assign word_o              = words[64*Shower+:64];
  assign mem_writedata_o     = video_i ? write_word_i : words[64*Writer+:64];
  assign grant_o             = video_i && (grant[Reader] || grant[Writer]);
  assign arrives_o           = video_i && arrives[Reader];
  assign read_word_o         = read_word;
  assign taken_o             = video_i && write_taken;

  for (genvar i = 0; i < 3; i++) begin : gen_reference
    logic previous;
    logic [6:0] plane;
    assign {previous, plane} = references_i[8*i+:8];
    assign places[8*(2+i)+:8] = {plane, buffer_i ^ previous};
    assign bad_references[i] = previous ? !has_previous_i || plane >= planes_i : plane >= plane_i;
  end

  for (genvar i = 0; i < Channels; i++) begin : gen_channel
    localparam int DepthBits = Video && i == Shower ? 9 : 6;
    logic pending, lent, unused_empty;
    logic [20:0] burst;
    logic [4:0] burst_words;
    logic [DepthBits:0] level;
    // When reading, the words asked for and not yet used. When writing, those ready for a burst.
    logic [DepthBits:0] claimed_q;
    logic [4:0] granted;
    logic used_q;

    dlpc_store_bursts u_bursts (
        .clk_i,
        .clear_i       (clear_q),
        .plane_words_i (plane_words_q),
        .plane_bursts_i(plane_bursts_q),
        .start_i       (start[i]),
        .place_i       (places[8*i+:8]),
        .busy_o        (busy[i]),
        .pending_o     (pending),
        .burst_o       (burst),
        .words_o       (burst_words),
        .next_i        (grant[i] && !lent)
    );

    dlpc_fifo #(
        .DepthBits(DepthBits)
    ) u_words (
        .clk_i,
        .clear_i(clear_q),
        .push_i (push[i]),
        .data_i (i == Writer ? mixed_q : read_word),
        .level_o(level),
        .empty_o(unused_empty),
        .valid_o(valid[i]),
        .ready_i(ready[i]),
        .data_o (words[64*i+:64])
    );

    assign lent = video_i && i != Shower;
    assign want[i] = !lent ? want_q[i] : i == Writer ? want_write_i : i == Reader && want_read_i;
    assign addresses[Bits*i+:Bits] = lent ? address_i : {burst, 4'd0};
    assign lengths[5*i+:5] = lent ? words_i : burst_words;
    assign levels[10*i+:10] = 10'(level);
    assign granted = grant[i] && !lent ? burst_words : 5'd0;

    always_ff @(posedge clk_i) begin
      used_q <= valid[i] && ready[i];
      if (i == Writer) begin
        claimed_q <= claimed_q + (DepthBits + 1)'(push[i]) - (DepthBits + 1)'(granted);
        want_q[i] <= pending && claimed_q >= (DepthBits + 1)'(burst_words);
      end else begin
        claimed_q <= claimed_q + (DepthBits + 1)'(granted) - (DepthBits + 1)'(used_q);
        want_q[i] <= pending && 10'(claimed_q) <= (video_i ? VideoRoomLevel : RoomLevel);
      end
      if (clear_q) {claimed_q, used_q, want_q[i]} <= '0;
    end
  end

  assign can_mix         = mixing_q && room_q && (valid[Channels-1:2] | ~refers_q) == '1;
  assign decoded_ready_o = can_mix && !blank_q;
  assign mix             = can_mix && (blank_q || decoded_valid_i);
  assign storing_o       = starts_q || busy[Writer] || mem_write_o;

  always_comb begin
    mixed = blank_q ? 64'd0 : decoded_i;
    for (int i = 0; i < 3; i++) if (refers_q[i]) mixed = mixed ^ words[64*(2+i)+:64];
  end

  always_ff @(posedge clk_i) begin
    starts_q    <= begins_i || blank_i;
    malformed_o <= begins_i && (bad_references & refers_i) != '0;
    no_memory_o <= (begins_i || blank_i) && too_small_q;
    if (begins_i || blank_i) {blank_q, refers_q} <= {blank_i, blank_i ? 3'd0 : refers_i};
    if (discard_i) blank_q <= 1'b1;
    if (writes) {mixing_q, left_q} <= {1'b1, plane_words_q};
    else if (mix) {mixing_q, left_q} <= {left_q != 17'd1, left_q - 17'd1};
    room_q        <= levels[10*Writer+:10] < RoomLevel;
    mixed_q       <= mixed;
    mixed_valid_q <= mix;
    if (clear_q) {starts_q, mixing_q, mixed_valid_q} <= '0;
  end

  // A plane that is being shown has the memory to itself, unless the row port is so slow that words
  // pile up. Then one other burst at a time may pass, or with `video` as many as there is time for.
  logic others_q;
  logic [Channels-1:0] allowed;
  assign allowed = stopping_q || clear_q ? 5'd0 : {{4{others_q}}, 1'b1};
  always_ff @(posedge clk_i) begin
    if (video_i) others_q <= !busy[Shower] || levels[10*Shower+:10] >= VideoAheadLevel;
    else others_q <= !busy[Shower] || (levels[10*Shower+:10] >= AheadLevel && !port_reading);
  end

  dlpc_store_port u_port (
      .clk_i,
      .rst_i,
      .want_i       (want & allowed),
      .addresses_i  (addresses),
      .words_i      (lengths),
      .grant_o      (grant),
      .reading_o    (port_reading),
      .busy_o       (port_busy),
      .write_taken_o(write_taken),
      .read_valid_o (arrives),
      .read_word_o  (read_word),
      .mem_address_o,
      .mem_burstcount_o,
      .mem_read_o,
      .mem_write_o,
      .mem_waitrequest_i,
      .mem_readdatavalid_i,
      .mem_readdata_i
  );

  logic unused;
  assign unused = ^{
    busy[Channels-1:2], arrives[Writer], levels[10*Channels-1:20], slots_queued[9:0]
  };
endmodule
