// After reset, finds the first header that is whole and keeps what playing needs from its catalog.
// The two copies differ in the middle of an update, so a misread must not rule the first one out:
// each place is tried twice. It searches four times before it gives up, since a fault may pass.
module dlpc_catalog #(
    parameter bit Planes = 1'b1,  // these two accept major versions 1 and 2
    parameter bit Video  = 1'b0
) (
    input logic clk_i,
    input logic rst_i,

    output logic             done_o,   // stays high
    output dlpc_pkg::error_e error_o,  // with `done_o`: why no header was whole

    output logic [31:0] catalog_addr_o,
    output logic [24:0] catalog_bytes_o,
    output logic        store_o,           // the planes are shown from the frame memory
    output logic        video_o,
    output logic [ 1:0] grid_o,
    output logic [10:0] last_column_o,
    output logic [10:0] last_row_o,
    output logic [15:0] limit_c_o,
    output logic [31:0] tick_hz_o,
    output logic [31:0] load_ticks_o,
    output logic [31:0] settle_ticks_o,
    output logic [15:0] clip_count_o,
    output logic [15:0] clip_stride_o,
    output logic [24:0] clips_at_o,
    output logic        chained_o,         // clip entries have `repeat` and `then`
    output logic [15:0] sequence_count_o,
    output logic [24:0] sequences_at_o,
    output logic [15:0] autoplay_o,

    output dlpc_pkg::cursor_op_e        op_o,
    output logic                 [31:0] operand_o,
    input  logic                        answer_i,
    input  dlpc_pkg::error_e            cursor_error_i,
    input  logic                 [31:0] value_i,
    input  logic                 [31:0] crc_i,
    input  logic                        at_end_i,
    input  logic                        fits_flash_i,
    input  logic                        fits_catalog_i
);
  localparam logic [31:0] MagicLow = 32'h43504C44, MagicHigh = 32'h4B434150;  // "DLPC", "PACK"
  localparam logic [15:0] PlanesMajor = 16'd1, VideoMajor = 16'd2;
  localparam logic [7:0] StoreProfile = 8'd1, VideoProfile = 8'd2;
  localparam logic [14:0] ScanPages = 15'd20480;  // 80 MiB, in pages of 4096 bytes
  localparam logic [24:0] LeastCatalogBytes = 25'd80, MostCatalogBytes = 25'h1000000;
  localparam logic [15:0] ClipBytes = 16'd56, ChainedClipBytes = 16'd84;

  // The steps run in this order. Those from Magic0 to HeaderCrc, and from Shape to RecipeBytes,
  // each read the next four bytes.
  localparam logic [5:0] PointHeader = 6'd0, SeekHeader = 6'd1, Magic0 = 6'd2, Magic1 = 6'd3;
  localparam logic [5:0] Version = 6'd4, OwnAddress = 6'd5, CatalogAddress = 6'd6;
  localparam logic [5:0] CatalogBytes = 6'd7, CatalogCrc = 6'd8, HeaderCrc = 6'd9;
  localparam logic [5:0] PointWhole = 6'd10, SeekWhole = 6'd11, SumWhole = 6'd12;
  localparam logic [5:0] PointFields = 6'd13, SeekFields = 6'd14, Shape = 6'd15, Rows = 6'd16;
  localparam logic [5:0] TickHz = 6'd17, LoadTicks = 6'd18, SettleTicks = 6'd19, ReadRate = 6'd20;
  localparam logic [5:0] SectorBytes = 6'd21, FirstHeader = 6'd22, BitstreamBytes = 6'd23;
  localparam logic [5:0] Clips = 6'd25, ClipsAt = 6'd26, Sequences = 6'd27, SequencesAt = 6'd28;
  localparam logic [5:0] PartBytes = 6'd30, MetadataBytes = 6'd32, RecipeBytes = 6'd34;
  localparam logic [5:0] PointClips = 6'd35, SpanClips = 6'd36;
  localparam logic [5:0] PointSequences = 6'd37, SpanSequences = 6'd38, Finished = 6'd39;
  // The steps that deal with the answer to another.
  localparam logic [5:0] Reject = 6'd40, NextPage = 6'd41, NextSearch = 6'd42;

  logic [5:0] step_q;
  logic [1:0] searches_q;
  logic [14:0] page_q, first_page_q;
  logic [19:0] sector_pages_q;
  logic [31:0] catalog_crc_q;
  logic tried_q, newer_q, minor_q, odd_header_q, truncated_q, video_q, store_q;
  dlpc_pkg::error_e fault_q, fault;

  always_comb begin
    op_o      = dlpc_pkg::CursorWord;
    operand_o = '0;
    unique case (step_q)
      PointHeader: begin
        op_o      = dlpc_pkg::CursorInFlash;
        operand_o = {5'd0, page_q, 12'd0};
      end
      SeekHeader, SeekWhole, SeekFields: op_o = dlpc_pkg::CursorSeek;
      HeaderCrc: op_o = dlpc_pkg::CursorCrc;
      PointWhole, PointFields: op_o = dlpc_pkg::CursorInCatalog;
      SumWhole: op_o = dlpc_pkg::CursorByte;
      PointClips: begin
        op_o      = dlpc_pkg::CursorInCatalog;
        operand_o = 32'(clips_at_o);
      end
      SpanClips: begin
        op_o      = dlpc_pkg::CursorIndex;
        operand_o = {clip_stride_o, clip_count_o};
      end
      PointSequences: begin
        op_o      = dlpc_pkg::CursorInCatalog;
        operand_o = 32'(sequences_at_o);
      end
      SpanSequences: begin
        op_o      = dlpc_pkg::CursorIndex;
        operand_o = {dlpc_pkg::SequenceBytes, sequence_count_o};
      end
      Finished, Reject, NextPage, NextSearch: op_o = dlpc_pkg::CursorIdle;
      default: ;
    endcase
  end

  // Facts about the value, a clock behind it.
  logic [15:0] low, high, low_less_one, high_less_one;
  logic zero_q, small_q, page_aligned_q, own_page_q, page_before_q, one_bit_q, crc_right_q;
  logic magic_low_q, magic_high_q, bad_length_q, bad_shape_q, bad_rows_q, bad_autoplay_q;
  logic bitstream_fits_q;
  logic [20:0] second_page_q;
  logic malformed;

  assign {high, low}   = value_i;
  assign low_less_one  = low - 16'd1;
  assign high_less_one = high - 16'd1;

  always_ff @(posedge clk_i) begin
    zero_q <= value_i == '0;
    small_q <= value_i[31:25] == '0;
    page_aligned_q <= value_i[11:0] == '0;
    own_page_q <= value_i[31:12] == 20'(page_q);
    second_page_q <= 21'(value_i[31:12]) + 21'(sector_pages_q);
    page_before_q <= second_page_q == 21'(page_q);
    one_bit_q <= (value_i[31:12] & (value_i[31:12] - 20'd1)) == '0;
    bitstream_fits_q <= value_i <= {5'd0, first_page_q, 12'd0};
    crc_right_q <= crc_i == catalog_crc_q;
    magic_low_q <= value_i == MagicLow;
    magic_high_q <= value_i == MagicHigh;
    bad_length_q <= value_i[24:0] < LeastCatalogBytes || value_i[24:0] > MostCatalogBytes;
    bad_shape_q <= (video_o ? value_i[7:0] != VideoProfile : value_i[7:0] > StoreProfile) ||
        value_i[15:8] > 8'd2 || high_less_one[15:11] != '0;
    bad_rows_q <= low_less_one[15:11] != '0;
    bad_autoplay_q <= high >= clip_count_o && high != dlpc_pkg::NoClip;
  end

  // Why the step that has just been answered rules this header out.
  always_comb begin
    unique case (step_q)
      Shape: malformed = bad_shape_q;
      Rows: malformed = bad_rows_q;
      TickHz, LoadTicks, ReadRate: malformed = zero_q;
      SectorBytes: malformed = zero_q || !page_aligned_q || !one_bit_q;
      FirstHeader: malformed = !page_aligned_q || !(own_page_q || page_before_q);
      BitstreamBytes: malformed = !bitstream_fits_q;
      Clips: malformed = high < ClipBytes;
      ClipsAt, SequencesAt: malformed = !small_q;
      Sequences: malformed = bad_autoplay_q;
      PartBytes, MetadataBytes, RecipeBytes: malformed = !fits_catalog_i;
      HeaderCrc: malformed = odd_header_q;
      default: malformed = 1'b0;
    endcase
    if (step_q == Magic0 && !magic_low_q) fault = dlpc_pkg::ErrorNotFound;
    else if (step_q == Magic1 && !magic_high_q) fault = dlpc_pkg::ErrorNotFound;
    else if (step_q == HeaderCrc && newer_q) fault = dlpc_pkg::ErrorTooNew;
    else if (malformed) fault = dlpc_pkg::ErrorMalformed;
    else if (step_q == HeaderCrc && truncated_q) fault = dlpc_pkg::ErrorTruncated;
    else if (step_q == SumWhole && at_end_i && !crc_right_q) fault = dlpc_pkg::ErrorBadChecksum;
    else fault = dlpc_pkg::NoError;
  end

  assign done_o  = step_q == Finished;
  assign video_o = Video && (video_q || !Planes);
  assign store_o = store_q || video_o;

  always_ff @(posedge clk_i) begin
    if (answer_i) begin
      fault_q <= fault;
      if (fault != dlpc_pkg::NoError) step_q <= Reject;
      else if (step_q != SumWhole || at_end_i) step_q <= step_q + 6'd1;
      if (step_q == SpanSequences) error_o <= dlpc_pkg::NoError;
    end else if (cursor_error_i != dlpc_pkg::NoError && !done_o) begin
      fault_q <= cursor_error_i;
      step_q  <= step_q <= Magic1 ? NextSearch : Reject;  // the flash has ended, if so early
    end else if (step_q == Reject && !tried_q) begin
      tried_q <= 1'b1;
      step_q  <= PointHeader;
    end else if (step_q == Reject) begin
      // The first fault is the one reported, but a later major version ends the search.
      if (error_o == dlpc_pkg::ErrorNotFound || fault_q == dlpc_pkg::ErrorTooNew) begin
        error_o <= fault_q;
      end
      {page_q, tried_q} <= {page_q + 15'd1, 1'b0};
      step_q <= fault_q == dlpc_pkg::ErrorTooNew ? Finished : NextPage;
    end else if (step_q == NextPage) begin
      step_q <= page_q == ScanPages ? NextSearch : PointHeader;
    end else if (step_q == NextSearch) begin
      searches_q <= searches_q + 2'd1;
      step_q     <= Finished;
    end
    if (rst_i) searches_q <= '0;
    if (rst_i || (step_q == NextSearch && searches_q != '1)) begin
      step_q  <= PointHeader;
      page_q  <= '0;
      tried_q <= 1'b0;
      error_o <= dlpc_pkg::ErrorNotFound;
    end
  end

  // The header's fields are only judged once its CRC has proved right.
  always_ff @(posedge clk_i) begin
    if (answer_i) begin
      unique case (step_q)
        Version: begin
          newer_q      <= low == PlanesMajor ? !Planes : low == VideoMajor ? !Video : low != '0;
          odd_header_q <= low == '0;
          video_q      <= low == VideoMajor;
          minor_q      <= high != '0;
        end
        OwnAddress: if (!page_aligned_q || !own_page_q) odd_header_q <= 1'b1;
        CatalogAddress: catalog_addr_o <= value_i;
        CatalogBytes: begin
          catalog_bytes_o <= value_i[24:0];
          truncated_q     <= !fits_flash_i;
          if (!small_q || bad_length_q) odd_header_q <= 1'b1;
        end
        CatalogCrc: catalog_crc_q <= value_i;
        Shape: {last_column_o, grid_o, store_q} <= {high_less_one[10:0], value_i[9:8], value_i[0]};
        Rows: {limit_c_o, last_row_o} <= {high, low_less_one[10:0]};
        TickHz: tick_hz_o <= value_i;
        LoadTicks: load_ticks_o <= value_i;
        SettleTicks: settle_ticks_o <= value_i;
        SectorBytes: sector_pages_q <= value_i[31:12];
        FirstHeader: first_page_q <= value_i[26:12];
        Clips: begin
          {clip_stride_o, clip_count_o} <= value_i;
          chained_o <= (minor_q || video_o) && high >= ChainedClipBytes;
        end
        ClipsAt: clips_at_o <= value_i[24:0];
        Sequences: {autoplay_o, sequence_count_o} <= value_i;
        SequencesAt: sequences_at_o <= value_i[24:0];
        default: ;
      endcase
    end
  end
endmodule
