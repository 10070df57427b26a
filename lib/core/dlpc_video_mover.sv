// Makes one beat's bursts on the frame memory: first the reads, and then the writes.
//
// Pictures lie at the top of the memory, and their rows go downwards from there. A row has the two
// buffers of each position one after the other, and in each a word for each block and channel.
module dlpc_video_mover (
    input logic clk_i,
    input logic rst_i,
    input logic clear_i,

    input dlpc_pkg::array_t        array_i,
    input logic             [31:0] memory_bytes_i,
    input logic             [12:0] plane_bursts_i,
    input logic                    shifts_i,
    input logic                    position_i,
    input logic                    buffer_i,
    input logic                    key_i,
    input logic             [ 6:0] first_plane_i,
    input logic             [ 6:0] planes_i,

    // The lowest word of the pictures, which is negative if they do not fit.
    output logic [dlpc_pkg::AddressBits:0] floor_o,

    // With `dithers_i`, each beat reads the codes of the next four words of a plane, and writes the
    // next four words of each plane. Otherwise it reads a block's patch, and writes a block.
    input  logic                    dithers_i,
    input  logic                    start_i,
    input  logic                    reads_i,
    input  logic                    writes_i,
    input  dlpc_pkg::block_t        read_block_i,
    input  logic             [15:0] written_block_i,  // its column and row
    output logic                    busy_o,
    output logic                    more_o,           // there is more to read for the dither

    // For the even rows of a patch and then, above them, for the odd: whether the row's first block
    // is the picture's last, and the row's first mirror, counted from that block's, from -8 to 7.
    output logic [9:0] margins_o,

    output logic [7:0] arriving_o,  // the row, block and channel of the word that comes next
    output logic [7:0] leaving_o,   // the burst and the word that is written in the next clock

    output logic                             want_read_o,
    output logic                             want_write_o,
    output logic [dlpc_pkg::AddressBits-1:0] address_o,
    output logic [                      4:0] words_o,
    input  logic                             grant_i,
    input  logic                             arrives_i,
    input  logic                             taken_i
);
  localparam int Bits = dlpc_pkg::AddressBits;
  // A burst may run on beyond the end of a row, so the first row has this much room above it.
  localparam logic [Bits:0] SpareWords = 16;
  localparam logic [2:0] AddressClocks = 3'd4;

  logic [Bits:0] top_q;
  logic [9:0] row_words_q;
  logic [8:0] bands_q;
  logic [18:0] band_words_q;

  always_ff @(posedge clk_i) begin
    if (memory_bytes_i[31:Bits+3] != '0) top_q <= {1'b1, Bits'(0)} - SpareWords;
    else top_q <= {1'b0, memory_bytes_i[3+:Bits]} - SpareWords;
    row_words_q <= 10'(array_i.last_column[10:3]) + {1'b0, array_i.last_column[10:3], 1'b1} + 10'd2;
    bands_q <= 9'(array_i.last_row[10:3]) + 9'd1;
    band_words_q <= 19'(row_words_q) * 19'(bands_q);
    floor_o <= top_q - ((Bits + 1)'({band_words_q, 4'd0}) << shifts_i);
  end

  // The patch begins a row above the block, and moves with the vector's whole mirrors.
  logic signed [6:0] s, t, along_q, across_q, right;
  logic signed [7:0] down_q;
  logic [5:0] burst_q, last_burst_q;
  logic [2:0] clocks_q;
  logic [1:0] indents, starting_q, last_block_q;
  logic reading_q, writing_q, moved_q, blends, fetches, last_q, to_planes;

  assign s         = {read_block_i.p[7], read_block_i.p[7:2]};
  assign t         = {read_block_i.q[7], read_block_i.q[7:2]};
  assign indents   = array_i.indents;
  assign blends    = read_block_i.prediction == dlpc_pkg::Blend;
  assign fetches   = blends ? read_block_i.row != '0 :
      read_block_i.prediction != dlpc_pkg::Flat && !key_i;
  assign to_planes = dithers_i && writing_q;
  assign right     = !reading_q || dithers_i ? 7'd0 : along_q;

  assign want_read_o  = reading_q && clocks_q == AddressClocks;
  assign want_write_o = writing_q && clocks_q == AddressClocks;

  logic [10:0] walk_column_q, walk_row_q;
  logic [13:0] walk_word_q;  // of the planes, in fours
  logic [7:0] owed_q;  // words that have been granted, and have not passed
  logic ends_reading, ends_row_q;

  assign ends_reading = starting_q[1] ? !(reads_i && (dithers_i || fetches)) :
      reading_q && grant_i && last_q;
  assign busy_o = starting_q != '0 || reading_q || writing_q || owed_q != '0;

  always_ff @(posedge clk_i) begin
    starting_q <= {starting_q[0], start_i};
    moved_q    <= {read_block_i.p, read_block_i.q} != '0;
    across_q   <= s + t;
    last_q     <= burst_q == last_burst_q;
    ends_row_q <= walk_column_q[10:5] == {array_i.last_column[10:6], 1'b1};
    clocks_q   <= clocks_q + 3'(clocks_q != AddressClocks);
    if (starting_q[1]) begin
      reading_q    <= 1'b1;
      burst_q      <= 6'(!dithers_i && !moved_q && !blends);
      last_burst_q <= dithers_i ? 6'd7 : moved_q ? 6'd9 : blends ? 6'd0 : 6'd8;
      last_block_q <= dithers_i ? 2'd3 : 2'(moved_q);
      down_q       <= !moved_q ? {8{blends}} : array_i.diamond ? 8'(s) + ~(8'(t)) : 8'(t) - 8'd1;
      words_o      <= dithers_i ? 5'd12 : moved_q ? 5'd6 : 5'd3;
    end
    if (grant_i) {burst_q, down_q} <= {burst_q + 6'd1, down_q + 8'd1};
    if (grant_i && last_q) writing_q <= 1'b0;
    if (ends_reading) begin
      {reading_q, writing_q} <= {1'b0, writes_i};
      {burst_q, down_q} <= '0;
      last_burst_q <= dithers_i ? 6'(planes_i - 7'd1) : 6'd7;
      words_o <= dithers_i ? 5'd4 : 5'd3;
    end
    if (grant_i || starting_q[1]) clocks_q <= '0;
    if (clear_i) {starting_q, reading_q, writing_q} <= '0;
  end

  // Row 1 of the patch is the block's row 0, so an odd burst has the indent of the even rows.
  always_ff @(posedge clk_i) begin
    if (!array_i.diamond) along_q <= s;
    else along_q <= 7'((8'(across_q) + 8'(indents[starting_q[1] || grant_i == burst_q[0]])) >> 1);
  end

  always_ff @(posedge clk_i) begin
    if (grant_i && reading_q) begin
      walk_column_q <= ends_row_q ? 11'd0 : walk_column_q + 11'd32;
      if (ends_row_q) walk_row_q <= walk_row_q + 11'd1;
      if (ends_row_q && walk_row_q == array_i.last_row) more_o <= 1'b0;
    end
    if (grant_i && writing_q && last_q) walk_word_q <= walk_word_q + 14'd1;
    if (!dithers_i) {walk_column_q, walk_row_q, walk_word_q, more_o} <= {36'd0, 1'b1};
  end

  // A burst's address takes four clocks from the counters, and the grant comes a clock after that.
  logic [15:0] block;
  logic signed [12:0] column_q, row_q;
  logic [7:0] block_q;
  logic [10:0] held_row;
  logic signed [13:0] line_q;
  logic signed [17:0] line_words_q;
  logic [Bits-1:0] product_q, base_q, offset_q;
  logic [3:0] first_mirror;
  logic buffer, beyond;

  assign block = writing_q ? written_block_i : {read_block_i.column, read_block_i.row};
  assign buffer = buffer_i ^ (reading_q && !dithers_i && !blends);
  assign beyond = !column_q[12] && column_q[11:3] > 9'(array_i.last_column[10:3]);
  assign held_row = row_q[12] ? 11'd0 :
      row_q[11:3] > 9'(array_i.last_row[10:3]) ? {array_i.last_row[10:3], 3'd7} : row_q[10:0];
  assign first_mirror = beyond ? 4'd7 : !column_q[12] ? {1'b0, column_q[2:0]} :
      {1'b1, column_q[5:3] == '1 ? column_q[2:0] : 3'd0};

  logic [10:0] held_row_q;
  logic [4:0] margin;
  logic [3:0] first_mirror_q;
  assign margin = {block_q == array_i.last_column[10:3], first_mirror_q};

  always_ff @(posedge clk_i) begin
    column_q <= {2'd0, dithers_i ? walk_column_q : {block[15:8], 3'd0}} + {{6{right[6]}}, right};
    row_q <= dithers_i ? 13'(walk_row_q) : 13'({block[7:0], 3'd0}) + {{5{down_q[7]}}, down_q};

    block_q <= column_q[12] ? 8'd0 : beyond ? array_i.last_column[10:3] : column_q[10:3];
    {held_row_q, first_mirror_q} <= {held_row, first_mirror};

    if (to_planes) line_q <= 14'({first_plane_i + 7'(burst_q), buffer_i});
    else line_q <= ~(shifts_i ? 14'({held_row_q, position_i, buffer}) : 14'({held_row_q, buffer}));
    line_words_q <= to_planes ? 18'({plane_bursts_i, 4'd0}) : 18'(row_words_q);
    offset_q <= to_planes ? Bits'({walk_word_q, 2'd0}) : Bits'(block_q) + Bits'({block_q, 1'b0});
    if (want_read_o && burst_q[0]) margins_o[9:5] <= margin;
    if (want_read_o && !burst_q[0]) margins_o[4:0] <= margin;

    product_q <= Bits'(line_q * line_words_q);
    base_q    <= offset_q + (to_planes ? Bits'(0) : top_q[Bits-1:0]);

    address_o <= product_q + base_q;
  end

  // A burst that has been granted is finished even after `clear_i`.
  logic [7:0] leaving_q;
  logic [4:0] granted;
  always_comb begin
    leaving_o = leaving_q;
    if (taken_i) leaving_o = leaving_q + (leaving_q[1:0] == 2'd2 && !dithers_i ? 8'd2 : 8'd1);
  end

  assign granted = grant_i ? words_o : 5'd0;

  always_ff @(posedge clk_i) begin
    leaving_q <= start_i ? 8'd0 : leaving_o;
    if (arrives_i) begin
      if (!arriving_o[1]) arriving_o[1:0] <= arriving_o[1:0] + 2'd1;
      else if (arriving_o[3:2] != last_block_q) arriving_o[3:0] <= {arriving_o[3:2] + 2'd1, 2'd0};
      else arriving_o <= {arriving_o[7:4] + 4'd1, 4'd0};
    end
    if (starting_q[1]) arriving_o <= {4'(!dithers_i && !moved_q && !blends), 4'd0};
    owed_q <= rst_i ? 8'd0 : owed_q + 8'(granted) - 8'(arrives_i) - 8'(taken_i);
  end

  logic unused;
  assign unused = ^{array_i, read_block_i, memory_bytes_i[2:0]};
endmodule
