#include "print/calibration.h"

#include "dlpc/content.h"
#include "print/print.h"

static void print_measurement(const dlpc_measurement *measured)
{
    const double *flux = measured->flux;
    const double(*xy)[2] = measured->xy;
    print_label("Measured");
    printf("%g, %g and %g lm", flux[0], flux[1], flux[2]);
    if (xy[0][1] > 0)
        printf(", at %g,%g; %g,%g and %g,%g", xy[0][0], xy[0][1], xy[1][0], xy[1][1], xy[2][0],
               xy[2][1]);
    putchar('\n');
}

void print_calibration(const dlpc_image *image)
{
    const dlpc_calibration *calibration = &dlpc_image_describe(image)->calibration;
    if (!calibration->present)
        return;
    putchar('\n');
    if (!calibration->intact) {
        puts("Calibration: DAMAGED; 'verify' says why");
        print_measurement(&calibration->measured);
        return;
    }
    printf("Calibration: white at %.4f,%.4f costs %.1f%% of the light; the limit is %g%%\n",
           calibration->white_xy[0], calibration->white_xy[1], calibration->loss_percent,
           calibration->max_loss_percent);
    print_measurement(&calibration->measured);
    const double *lit = calibration->lit_percent;
    print_label("Lit time");
    printf("red %.1f%%, green %.1f%% and blue %.1f%% of the release's\n", lit[0], lit[1], lit[2]);
    print_label("Release hash");
    puts(dlpc_image_release(image)->whole.text);
}
