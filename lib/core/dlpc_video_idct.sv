// One pass of the inverse DCT, at a value a clock. Eight values come in a row, and each of their
// eight results leaves 11 clocks after the value with its number.
//
// Multiplier u holds value u for eight clocks and goes through its wave. The sums pass along the
// multipliers, so this maps onto a chain of DSP cells.
module dlpc_video_idct (
    input  logic               clk_i,
    input  logic        [ 2:0] number_i,  // 0 while there are no values
    input  logic signed [15:0] value_i,
    output logic signed [15:0] result_o
);
  localparam logic [27:0] Half = 28'd256;
  // 256 cos(n pi / 16), for n from 7 down to 0.
  localparam logic [71:0] Cosines = {9'd50, 9'd98, 9'd142, 9'd181, 9'd213, 9'd237, 9'd251, 9'd256};

  function automatic logic [8:0] wave(input int u, input int x);
    int turn;  // in sixteenths of pi, folded into half a circle
    turn = u == 0 ? 4 : (2 * x + 1) * u % 32;
    if (turn > 16) turn = 32 - turn;
    wave = turn < 8 ? Cosines[9*turn+:9] : -Cosines[9*(16-turn)+:9];
  endfunction

  logic [9*28-1:0] sums;
  logic [9*3-1:0] numbers;
  assign sums[27:0]   = Half;
  assign numbers[2:0] = number_i;

  for (genvar u = 0; u < 8; u++) begin : gen_multiplier
    (* rom_style = "logic" *) logic [8:0] waves[8];
    logic signed [15:0] value_q;
    logic signed [8:0] wave_q;
    logic signed [24:0] product_q;
    logic signed [27:0] sum_q;
    logic [2:0] number_q;

    for (genvar x = 0; x < 8; x++) begin : gen_wave
      localparam logic [8:0] Wave = wave(u, x);
      initial waves[x] = Wave;
    end
    assign sums[28*(u+1)+:28]  = sum_q;
    assign numbers[3*(u+1)+:3] = number_q;

    always_ff @(posedge clk_i) begin
      if (number_i == 3'(u)) value_q <= value_i;
      number_q  <= numbers[3*u+:3];
      wave_q    <= waves[numbers[3*u+:3]];
      product_q <= value_q * wave_q;
      sum_q     <= $signed(sums[28*u+:28]) + 28'(product_q);
    end
  end

  logic [27:0] sum;
  assign sum = sums[28*8+:28];
  always_ff @(posedge clk_i) begin
    result_o <= sum[27:24] == {4{sum[27]}} ? sum[24:9] : {sum[27], {15{!sum[27]}}};
  end

  logic unused;
  assign unused = ^{sum[8:0], numbers[3*8+:3]};
endmodule
