// Decides what is shown next, as lib/player/player.c does, and starts each table reader in turn.
//
// With `stream` and at rest it offers a slot, has its plane decoded, and waits for its latch. With
// `store` it has a whole frame decoded, queues all its slots, and waits for that frame to begin.
// `video` is like `store`, but its rest planes too are decoded into the memory, before the rest.
module dlpc_control (
    input logic clk_i,
    input logic rst_i,

    input  logic              opened_i,
    input  dlpc_pkg::error_e  open_error_i,
    input  logic              store_i,
    input  logic              video_i,
    input  logic       [15:0] autoplay_i,
    input  dlpc_pkg::error_e  fault_i,
    output dlpc_pkg::error_e  error_o,
    output dlpc_pkg::status_e status_o,
    output logic              flush_o,     // abandon all that is being read or loaded
    output logic              dark_o,      // and end the slot that is showing
    output logic              park_o,

    input  logic              play_i,
    input  logic              queued_i,
    input  logic              rest_i,
    input  logic              stop_i,
    input  logic       [15:0] wanted_clip_i,
    input  dlpc_pkg::ending_e wanted_ending_i,
    output logic              take_o,
    output logic              rested_o,

    output logic        read_clip_o,
    output logic [15:0] clip_o,
    input  logic [29:0] frames_i,
    input  logic        loops_i,
    input  logic [15:0] repeat_i,
    input  logic [15:0] then_i,
    input  logic [10:0] slot_count_i,
    input  logic [ 6:0] planes_i,       // the records of a frame, or of the rest when resting
    input  logic        has_rest_i,
    output logic        read_record_o,
    output logic [29:0] frame_o,
    output logic        last_frame_o,
    input  logic        new_record_i,
    output logic        read_slot_o,
    output logic [10:0] slot_o,
    input  logic [ 6:0] slot_plane_i,
    output logic        read_plane_o,
    output logic [ 6:0] plane_o,
    input  logic        blank_plane_i,
    input  logic        blank_slot_i,
    input  logic        read_done_i,
    input  logic        read_again_i,   // the read under way has failed, and can be made again

    output logic        accrue_o,
    output logic        find_rest_o,
    output logic        withdraw_rest_o,
    input  logic        rest_done_i,
    input  logic        rest_found_i,
    input  logic [15:0] rest_clip_i,
    input  logic        rest_left_i,
    output logic        resting_o,

    output logic stored_o,        // planes go through the frame memory
    output logic buffer_o,        // which of its two frames this one is
    output logic has_previous_o,
    output logic store_blank_o,
    input  logic storing_i,
    input  logic frame_waits_i,   // the last frame queued has not begun to load
    input  logic frame_loads_i,   // it begins now

    output logic slot_valid_o,
    input  logic slot_ready_i,
    output logic proved_o,
    input  logic latch_i,
    input  logic showing_i,       // some slot is queued, loading or on the mirrors
    output logic gapless_o        // another slot will follow those
);
  typedef enum logic [4:0] {
    Opening,
    Unusable,
    Parked,
    Stopping,
    Ending,
    Clip,
    Record,
    StoreLookUp,
    StoreStart,
    StoreDecode,
    StoreWrite,
    Slot,
    LookUp,
    Offer,
    Decode,
    Proved,
    Advance,
    Shown,
    Choose,
    FindRest,
    Withdraw
  } state_e;

  state_e state_q;
  dlpc_pkg::ending_e ending_q;
  logic [15:0] plays_q;
  logic [29:0] next_frame_q;
  logic undecoded_q, held_q, awake;

  // Facts about where the clip stands. They are a few clocks behind, and a frame takes far longer.
  logic last_slot_q, last_plane_q, counted_q, repeated_q, has_then_q, still_q;
  logic as_packed, loops_q, holds_q, chains_q;
  assign as_packed = ending_q == dlpc_pkg::EndAsPacked;

  always_ff @(posedge clk_i) begin
    next_frame_q <= frame_o + 30'd1;
    last_frame_o <= next_frame_q == frames_i;
    last_slot_q <= slot_o + 11'd1 == slot_count_i;
    last_plane_q <= plane_o + 7'd1 == planes_i;
    has_previous_o <= frame_o != '0;
    still_q <= last_frame_o && !has_previous_o;
    counted_q <= repeat_i != '0;
    repeated_q <= plays_q == repeat_i;
    has_then_q <= then_i != dlpc_pkg::NoClip;
    loops_q <= ending_q == dlpc_pkg::EndLoop || (as_packed && (counted_q ? !repeated_q : loops_i));
    holds_q <= ending_q == dlpc_pkg::EndHold || (as_packed && !counted_q && still_q);
    chains_q <= as_packed && counted_q && has_then_q;
  end

  logic ended, chooses, interrupted, fails;
  assign awake        = state_q != Opening && state_q != Unusable && state_q != Parked;
  assign fails        = awake && fault_i != dlpc_pkg::NoError && error_o == dlpc_pkg::NoError;
  assign interrupted  = play_i || rest_i;
  assign ended        = state_q == Ending && !showing_i;
  assign chooses      = state_q == Choose;
  assign rested_o     = ended;
  assign take_o       = ended ? play_i || queued_i :
      chooses && !interrupted && last_frame_o && queued_i;
  assign stored_o     = store_i && (!resting_o || video_i);
  assign slot_valid_o = state_q == Offer;
  assign proved_o     = state_q == Proved || stored_o;

  always_comb begin
    if (state_q == Opening) status_o = dlpc_pkg::StatusOpening;
    else if (!awake) status_o = dlpc_pkg::StatusParked;
    else if (resting_o) status_o = dlpc_pkg::StatusResting;
    else status_o = dlpc_pkg::StatusPlaying;
  end

  // A clip begins in one of four ways.
  logic powers_up, chains, rests, begins;
  assign powers_up = state_q == Opening && opened_i && open_error_i == dlpc_pkg::NoError &&
      autoplay_i != dlpc_pkg::NoClip;
  assign chains = chooses && !interrupted && last_frame_o && !loops_q && chains_q;
  assign rests = state_q == FindRest && rest_done_i && rest_found_i;
  assign begins = powers_up || take_o || chains || rests;

  always_ff @(posedge clk_i) begin
    {read_clip_o, read_record_o, read_slot_o, read_plane_o, store_blank_o} <= '0;
    {accrue_o, find_rest_o, withdraw_rest_o, flush_o, dark_o} <= '0;

    unique case (state_q)
      Opening:
      if (opened_i) begin
        error_o <= open_error_i;
        state_q <= open_error_i == dlpc_pkg::NoError ? Parked : Unusable;
      end
      Parked:
      if (interrupted || queued_i) begin
        error_o <= dlpc_pkg::NoError;
        state_q <= Ending;
      end
      Stopping: if (!showing_i && !flush_o) state_q <= Parked;
      Ending:
      if (ended) begin
        resting_o   <= !take_o;
        find_rest_o <= !take_o;
        state_q     <= FindRest;
      end
      FindRest: if (rest_done_i) state_q <= Parked;

      Clip:
      if (read_done_i) begin
        read_record_o <= 1'b1;
        state_q       <= Record;
      end
      Record:
      if (read_done_i) begin
        {slot_o, plane_o, undecoded_q} <= '0;
        park_o <= resting_o && video_i;  // or the mirrors would keep one plane for all that time
        if (resting_o && !video_i) begin
          withdraw_rest_o <= 1'b1;
          state_q         <= Withdraw;
        end else if (store_i && undecoded_q) begin
          buffer_o <= !buffer_o;
          state_q  <= StoreLookUp;
        end else begin
          read_slot_o <= 1'b1;
          state_q     <= Slot;
        end
      end

      StoreLookUp: state_q <= StoreStart;
      StoreStart: begin
        {store_blank_o, read_plane_o} <= {blank_plane_i, !blank_plane_i};
        state_q <= StoreDecode;
      end
      StoreDecode: if (read_done_i || store_blank_o) state_q <= StoreWrite;
      StoreWrite:
      if (!storing_i) begin
        plane_o <= plane_o + 7'd1;
        if (resting_o && (interrupted || queued_i)) state_q <= Ending;
        else if (!last_plane_q) state_q <= StoreLookUp;
        else if (resting_o) {withdraw_rest_o, park_o, state_q} <= {2'b10, Withdraw};
        else {read_slot_o, state_q} <= {1'b1, Slot};
      end

      Slot:
      if (read_done_i) begin
        plane_o <= slot_plane_i;
        state_q <= LookUp;
      end
      LookUp: state_q <= Offer;
      Offer:
      if (slot_ready_i) begin
        gapless_o    <= !resting_o;
        read_plane_o <= !stored_o && !blank_slot_i;
        if (stored_o) state_q <= resting_o ? Proved : Advance;
        else state_q <= blank_slot_i ? Proved : Decode;
      end
      Decode: if (read_done_i) state_q <= Proved;
      Proved: if (latch_i) state_q <= Advance;
      Advance:
      if (resting_o && !last_plane_q) begin
        plane_o <= plane_o + 7'd1;
        state_q <= LookUp;
      end else if (resting_o) begin
        withdraw_rest_o <= !(interrupted || queued_i);
        state_q         <= interrupted || queued_i ? Ending : Withdraw;
      end else begin
        slot_o      <= slot_o + 11'd1;
        read_slot_o <= !last_slot_q;
        state_q     <= last_slot_q ? Shown : Slot;
      end
      Shown:
      if (!frame_waits_i) begin
        // The rest pattern undoes the whole clip, so it is no remedy for holding one frame of many.
        accrue_o <= has_rest_i && (!held_q || still_q);
        state_q  <= Choose;
      end

      Choose:
      if (!begins) begin
        if (!interrupted && (!last_frame_o || loops_q || holds_q)) begin
          if (!last_frame_o) frame_o <= next_frame_q;
          else if (loops_q) {frame_o, plays_q} <= {30'd0, plays_q + 16'd1};
          else held_q <= 1'b1;
          read_record_o <= 1'b1;
          state_q       <= Record;
        end else begin
          gapless_o <= 1'b0;
          state_q   <= Ending;
        end
      end
      Withdraw:
      if (rest_done_i) begin
        plane_o <= '0;
        state_q <= rest_left_i ? LookUp : Ending;
      end
      default: ;
    endcase

    if (read_again_i) begin
      read_clip_o   <= state_q == Clip;
      read_record_o <= state_q == Record;
      read_slot_o   <= state_q == Slot;
      read_plane_o  <= state_q == StoreDecode;
      if (state_q == Decode) state_q <= Offer;
    end
    if (new_record_i) undecoded_q <= 1'b1;
    if (begins) begin
      clip_o      <= take_o ? wanted_clip_i : powers_up ? autoplay_i : rests ? rest_clip_i : then_i;
      ending_q    <= take_o ? wanted_ending_i : dlpc_pkg::EndAsPacked;
      frame_o     <= '0;
      plays_q     <= 16'd1;
      held_q      <= 1'b0;
      undecoded_q <= 1'b1;
      read_clip_o <= 1'b1;
      state_q     <= Clip;
    end
    if (!awake) {park_o, resting_o} <= 2'b10;

    // A frame that was decoded ahead is dropped at the moment when `stream` would have chosen it.
    if (frame_loads_i && interrupted && state_q != Stopping) begin
      {flush_o, gapless_o} <= 2'b10;
      state_q <= Ending;
    end
    if (fails || (stop_i && awake)) begin
      if (fails) error_o <= fault_i;
      {flush_o, dark_o, gapless_o} <= {1'b1, fails, 1'b0};
      state_q <= Stopping;
    end
    if (rst_i) begin
      {flush_o, dark_o, park_o} <= '1;
      {gapless_o, resting_o, buffer_o} <= '0;
      error_o <= dlpc_pkg::NoError;
      state_q <= Opening;
    end
  end
endmodule
