#include "print/ground.h"

#include "dlpc/ground.h"
#include "print/print.h"

#include <math.h>

#define MAX_DECIMALS 6
/* If the near and far edges differ by no more than this fraction, one figure stands for both. */
#define EVEN_LUX_TOLERANCE 0.01

/* A pinhole model and a nominal figure in lumens are good for only two significant figures. */
static phrase two_figures(double value)
{
    phrase made;
    const int decimals =
        value > 0 ? (int)fmin(fmax(1 - floor(log10(value)), -MAX_DECIMALS), MAX_DECIMALS) : 0;
    const double scale = pow(10, decimals);
    snprintf(made.text, sizeof made.text, "%.*f", decimals > 0 ? decimals : 0,
             round(value * scale) / scale);
    return made;
}

static void print_lux(const dlpc_ground *ground, double lumens)
{
    const double near_lux = ground->near_edge.lux_per_lumen * lumens;
    const double far_lux = ground->far_edge.lux_per_lumen * lumens;
    print_label("Illuminance");
    if (fabs(near_lux - far_lux) <= EVEN_LUX_TOLERANCE * near_lux)
        printf("%s lux all over", two_figures(far_lux).text);
    else
        printf("%s lux near, %s lux far", two_figures(near_lux).text, two_figures(far_lux).text);
    printf(", %s, from %g lm\n", ground->white ? "in white" : "at most, in its own colours",
           lumens);
}

void print_ground(const dlpc_image_info *info, uint32_t clip, double lumens)
{
    dlpc_ground ground;
    if (!dlpc_clip_ground(info, clip, &ground))
        return;
    const int decimals = fmin(ground.width_m, ground.length_m) < 0.1 ? 3 : 2;
    print_label("Ground");
    printf("%.*f m wide and %.*f m long, from %.*f m %s the spot below the lens\n", decimals,
           ground.width_m, decimals, ground.length_m, decimals, fabs(ground.near_m),
           ground.near_m < 0 ? "behind" : "beyond");
    print_label("One mirror");
    printf("%s x %s mm near, %s x %s mm far\n", two_figures(ground.near_edge.mirror_width_mm).text,
           two_figures(ground.near_edge.mirror_length_mm).text,
           two_figures(ground.far_edge.mirror_width_mm).text,
           two_figures(ground.far_edge.mirror_length_mm).text);
    if (lumens > 0)
        print_lux(&ground, lumens);
}
