// Reads a frame record or the rest record into a table, and then any of its plane records. With
// `video_i` those are picture records, which are framed in the same way.
module dlpc_frame (
    input logic clk_i,
    input logic clear_i,

    input  logic        start_record_i,
    input  logic        resting_i,       // the rest record is meant
    input  logic [29:0] frame_i,
    input  logic        follows_i,       // it comes after the one read before, or is that one held
    input  logic        last_frame_i,    // these two may be some clocks behind `frame_i`
    output logic        new_record_o,    // for one clock: it is not the one read before it
    input  logic        start_plane_i,
    input  logic [ 6:0] plane_i,
    output logic        blank_o,         // a clock behind `plane_i`: it has no record
    output logic        done_o,          // the record's CRC has proved right
    output logic        malformed_o,
    output logic        misread_o,

    input logic        video_i,
    input logic [31:0] table_at_i,
    input logic [31:0] rest_at_i,
    input logic [ 6:0] planes_i,    // in the record

    output dlpc_pkg::cursor_op_e        op_o,
    output logic                 [31:0] operand_o,
    input  logic                        answer_i,
    input  logic                 [31:0] value_i,
    input  logic                        odd_i
);
  typedef enum logic [3:0] {
    Idle,
    PointTable,
    SeekTable,
    Entry,
    NextEntry,
    PointRecord,
    SeekRecord,
    Distance,
    PointPlane,
    SeekPlane,
    Length,
    Payload,
    Crc
  } step_e;

  step_e step_q;
  (* no_rw_check, ram_style = "block" *) logic [31:0] places[128];
  (* no_rw_check *) logic blanks[128];
  logic [31:0] record_at_q, plane_at_q;
  logic [32:0] place_q;  // negative if the plane would lie before the body
  logic [6:0] count_q;
  logic zero_q, same_q, last_q;

  // No CRC covers the frame table. To spare a second seek, each entry is first read along with the
  // one before it, and its parity is kept.
  logic odd_q, known_q, misread;
  assign misread = known_q && odd_i != odd_q;
  always_ff @(posedge clk_i) begin
    if (answer_i && (step_q == Entry || step_q == NextEntry)) {known_q, odd_q} <= {1'b1, odd_i};
    if (clear_i || (step_q == SeekTable && !follows_i)) known_q <= 1'b0;
  end

  always_comb begin
    unique case (step_q)
      PointTable, PointRecord, PointPlane: op_o = dlpc_pkg::CursorInBody;
      SeekTable, SeekRecord, SeekPlane: op_o = dlpc_pkg::CursorSeek;
      Entry: op_o = known_q ? dlpc_pkg::CursorBareWord : dlpc_pkg::CursorWord;
      NextEntry: op_o = dlpc_pkg::CursorBareWord;
      Distance, Length: op_o = dlpc_pkg::CursorNumber;
      Payload: op_o = dlpc_pkg::CursorPayload;
      Crc: op_o = dlpc_pkg::CursorCrc;
      default: op_o = dlpc_pkg::CursorIdle;
    endcase
    unique case (step_q)
      PointTable: operand_o = table_at_i;
      SeekTable: operand_o = {frame_i, 2'd0};
      PointRecord: operand_o = record_at_q;
      PointPlane: operand_o = plane_at_q;
      default: operand_o = '0;
    endcase
  end

  // The block RAM's output is slow, so it is registered again. The flag cannot wait for that.
  logic [31:0] looked_up_q;
  always_ff @(posedge clk_i) begin
    if (step_q == Distance) places[count_q] <= place_q[31:0];
    if (step_q == Distance) blanks[count_q] <= zero_q;
    looked_up_q <= places[plane_i];
    plane_at_q  <= looked_up_q;
    blank_o     <= blanks[plane_i] && !video_i;
  end

  always_ff @(posedge clk_i) begin
    zero_q  <= value_i == '0;
    same_q  <= value_i == record_at_q;
    place_q <= 33'(record_at_q) - 33'(value_i);
    last_q  <= count_q + 7'd1 == planes_i;
    if (step_q == SeekRecord) count_q <= '0;
    else if (step_q == Distance && answer_i) count_q <= count_q + 7'd1;
    if (start_record_i) record_at_q <= resting_i ? rest_at_i : record_at_q;
    else if (step_q == Entry && answer_i && !misread) record_at_q <= value_i;
  end

  always_ff @(posedge clk_i) begin
    done_o <= answer_i && step_q == Crc;
    new_record_o <= answer_i && step_q == Entry && !misread && !same_q;
    misread_o <= answer_i && step_q == Entry && misread;
    malformed_o <= answer_i && (step_q == Distance ? place_q[32] || (video_i && zero_q) :
        step_q == Length && !video_i && value_i[31:dlpc_pkg::PayloadBits] != '0);
    if (start_record_i) step_q <= resting_i ? PointRecord : PointTable;
    else if (start_plane_i) step_q <= PointPlane;
    else if (answer_i) begin
      unique case (step_q)
        PointTable: step_q <= SeekTable;
        SeekTable: step_q <= Entry;
        Entry: step_q <= last_frame_i ? PointRecord : NextEntry;
        NextEntry: step_q <= PointRecord;
        PointRecord: step_q <= SeekRecord;
        SeekRecord: step_q <= Distance;
        Distance: step_q <= last_q ? Crc : Distance;
        PointPlane: step_q <= SeekPlane;
        SeekPlane: step_q <= Length;
        Length: step_q <= Payload;
        Payload: step_q <= Crc;
        default: step_q <= Idle;
      endcase
    end
    if (clear_i) step_q <= Idle;
  end
endmodule
