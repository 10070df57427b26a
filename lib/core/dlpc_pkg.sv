// Types that the core's modules share. formats/open/SPEC.md defines the format's own terms.
package dlpc_pkg;
  typedef enum logic [1:0] {
    CommandPlay,
    CommandQueue,
    CommandRest,
    CommandStop
  } command_e;

  // What follows a clip's last frame, unless another clip is queued. The codes are the C player's.
  typedef enum logic [1:0] {
    EndOnce,
    EndLoop,
    EndHold,
    EndAsPacked
  } ending_e;

  typedef enum logic [1:0] {
    StatusOpening,
    StatusParked,
    StatusPlaying,
    StatusResting
  } status_e;

  // The codes are those of the C player's dlpc_result, which has no need of the last.
  typedef enum logic [3:0] {
    NoError          = 4'd0,
    ErrorNotFound    = 4'd2,
    ErrorTooNew      = 4'd3,
    ErrorTruncated   = 4'd4,
    ErrorBadChecksum = 4'd5,
    ErrorMalformed   = 4'd6,
    ErrorNoMemory    = 4'd8,
    ErrorLate        = 4'd9,
    ErrorTooHot      = 4'd10,
    ErrorSlowClock   = 4'd11
  } error_e;

  // What the table readers ask of dlpc_cursor, with a 32-bit operand that is 0 unless named here.
  // An idle reader asks for CursorIdle and 0, so that the requests of all readers can be ORed.
  typedef enum logic [3:0] {
    CursorIdle,
    CursorInFlash,    // move to the operand, an offset in this region
    CursorInCatalog,
    CursorInBody,
    CursorAdvance,    // move on by the operand
    CursorIndex,      // move on by the product of the operand's halves
    CursorSeek,       // move on by the operand, and start a flash read and a new CRC there
    CursorByte,       // read a byte of the catalog, for its CRC and for dlpc_parity
    CursorWord,       // read a u32; in the catalog or a body, make sure that no bit was misread
    CursorNumber,
    CursorCrc,        // read a stored CRC, and check it against the bytes since the seek
    CursorPayload,    // let the plane decoder read until it has finished
    CursorBareWord    // read a u32, unchecked
  } cursor_op_e;

  localparam logic [15:0] NoClip = 16'hFFFF;
  localparam logic [15:0] SequenceBytes = 16'd12, SlotBytes = 16'd12;

  // No valid plane's payload reaches 1 MiB: the largest array's stream is under 600,000 bytes.
  localparam int PayloadBits = 20;

  // What the timer needs to show a slot. Times are in ticks from the slot's latch.
  typedef struct packed {
    logic [31:0] duration;
    logic [31:0] dark_at;
    logic [2:0]  led;        // 0 if the slot has no lit time
    logic        invert;
    logic        blank;      // all mirrors are off, so there is no plane to read
    logic        shifts;     // the sequence has two actuator positions
    logic        position;
    logic        first;      // of its frame
  } slot_t;
  localparam int SlotBits = 72;

  // The frame memory is addressed in words of 8 bytes, and at most 256 MiB of it are used.
  localparam int AddressBits = 25;

  // The rest is for the `video` profile, in the terms of formats/open/VIDEO.md.
  localparam logic [1:0] Motion = 2'd1, Flat = 2'd2, Blend = 2'd3;
  localparam logic [1:0] NoResidual = 2'd0, Dct = 2'd1, Dpcm = 2'd3;

  typedef struct packed {
    logic        diamond;
    logic [1:0]  indents;      // of the even rows in bit 0, and of the odd rows in bit 1
    logic [10:0] last_column;
    logic [10:0] last_row;
  } array_t;

  // All of a block but its levels.
  typedef struct packed {
    logic [7:0]  column;        // in blocks
    logic [7:0]  row;
    logic [1:0]  prediction;
    logic [7:0]  p;
    logic [7:0]  q;
    logic [1:0]  residual;
    logic [2:0]  refinement;
    logic [2:0]  coded;         // a bit for each component that has levels
    logic [17:0] last_indices;  // of each component's levels, with component 0's in the low bits
    logic [23:0] colour;        // with channel 0 in the high bits
    logic        masked;
    logic [63:0] mask;          // if it is masked; a mirror's bit is 8y + x
  } block_t;

  // The frequencies in the order of coding, each as the octal digits y and x. The first half is for
  // an orthogonal grid, and the second for a diamond.
  localparam logic [767:0] Scans = {
    96'o00_01_10_11_02_20_12_21_22_03_30_13_31_23_32_04,
    96'o40_14_41_33_24_42_05_34_43_50_15_51_25_52_44_35,
    96'o53_06_60_16_61_26_62_45_54_36_63_07_70_17_55_71,
    96'o46_64_27_72_37_73_56_65_47_74_66_57_75_67_76_77,
    96'o00_01_02_10_11_12_03_13_04_20_21_14_22_05_23_15,
    96'o24_06_30_31_16_32_25_33_07_26_34_17_35_40_27_41,
    96'o42_36_43_44_37_45_46_50_51_52_53_47_54_55_56_60,
    96'o61_62_57_63_64_65_66_67_70_71_72_73_74_75_76_77
  };
endpackage
