#include "print/ground.h"

#include "dlpc/ground.h"

#include <math.h>
#include <string.h>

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

static int decimals_for(double width_m, double length_m)
{
    return fmin(width_m, length_m) < 0.1 ? 3 : 2;
}

phrase lit_in_words(const dlpc_image *image, uint32_t clip)
{
    dlpc_lit lit;
    dlpc_error unused; /* `verify` names the damage */
    if (!(dlpc_clip_picture_size(dlpc_image_describe(image), clip).width_m > 0))
        return (phrase){""};
    if (dlpc_clip_lit(image, clip, &lit, &unused) != DLPC_OK)
        return (phrase){"damaged"};
    phrase made = {"nothing"};
    const int decimals = decimals_for(lit.width_m, lit.length_m);
    if (lit.width_m > 0)
        snprintf(made.text, sizeof made.text, "%.*f x %.*f m", decimals, lit.width_m, decimals,
                 lit.length_m);
    return made;
}

static bool is_even(const dlpc_ground *ground)
{
    const double near = ground->near_edge.lux_per_lumen;
    return fabs(near - ground->far_edge.lux_per_lumen) <= EVEN_LUX_TOLERANCE * near;
}

phrase lux_in_words(const dlpc_image_info *info, uint32_t clip, double lumens)
{
    dlpc_ground ground;
    phrase made = {""};
    if (!(lumens > 0) || !dlpc_clip_ground(info, clip, &ground))
        return made;
    const phrase near = two_figures(ground.near_edge.lux_per_lumen * lumens);
    const phrase far = two_figures(ground.far_edge.lux_per_lumen * lumens);
    if (is_even(&ground) || strcmp(near.text, far.text) == 0)
        snprintf(made.text, sizeof made.text, "%.16s lux", far.text);
    else
        snprintf(made.text, sizeof made.text, "%.16s to %.16s lux", far.text, near.text);
    return made;
}

static void print_lux(const dlpc_ground *ground, double lumens)
{
    const phrase near = two_figures(ground->near_edge.lux_per_lumen * lumens);
    const phrase far = two_figures(ground->far_edge.lux_per_lumen * lumens);
    print_label("Illuminance");
    if (is_even(ground))
        printf("%s lux all over", far.text);
    else
        printf("%s lux near, %s lux far", near.text, far.text);
    printf(", %s, from %g lm\n", ground->white ? "in white" : "as for white at its gain", lumens);
}

static void print_box(double width_m, double length_m, double near_m)
{
    const int decimals = decimals_for(width_m, length_m);
    printf("%.*f m wide and %.*f m long, from %.*f m %s the spot below the lens\n", decimals,
           width_m, decimals, length_m, decimals, fabs(near_m), near_m < 0 ? "behind" : "beyond");
}

static void print_frame(const dlpc_image_info *info, uint32_t clip, const dlpc_ground *ground)
{
    const dlpc_settings *settings = &info->clips[clip].settings;
    print_label("Whole frame");
    if (!settings->ground_at.given && settings->ground_turn_deg == 0) {
        print_box(ground->width_m, ground->length_m, ground->near_m);
        return;
    }
    const dlpc_picture_size size = dlpc_clip_picture_size(info, clip);
    const int decimals = decimals_for(size.width_m, size.length_m);
    /* Rounding first, and then adding zero, keeps a centre on the axis from showing as -0.000. */
    const double right_m = round(1000 * (ground->left_m + ground->width_m / 2)) / 1000 + 0.0;
    const double ahead_m = round(1000 * (ground->near_m + ground->length_m / 2)) / 1000 + 0.0;
    printf("%.*f m wide and %.*f m long, centred at %g,%g", decimals, size.width_m, decimals,
           size.length_m, right_m, ahead_m);
    if (settings->ground_turn_deg != 0)
        printf(", turned by %g degrees", settings->ground_turn_deg);
    putchar('\n');
}

static void print_ground(const dlpc_image_info *info, uint32_t clip, double lumens)
{
    dlpc_ground ground;
    if (!dlpc_clip_ground(info, clip, &ground))
        return;
    print_frame(info, clip, &ground);
    print_label("One mirror");
    printf("%s x %s mm near, %s x %s mm far\n", two_figures(ground.near_edge.mirror_width_mm).text,
           two_figures(ground.near_edge.mirror_length_mm).text,
           two_figures(ground.far_edge.mirror_width_mm).text,
           two_figures(ground.far_edge.mirror_length_mm).text);
    if (lumens > 0)
        print_lux(&ground, lumens);
}

void print_on_ground(const dlpc_image *image, uint32_t clip, double lumens)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_lit lit;
    dlpc_error unused; /* `verify` names the damage */
    if (!(dlpc_clip_picture_size(info, clip).width_m > 0))
        return;
    print_label("Lit ground");
    if (dlpc_clip_lit(image, clip, &lit, &unused) != DLPC_OK)
        puts("not known, because the clip cannot be decoded; 'dlpc-pack verify' says why");
    else if (lit.width_m > 0)
        print_box(lit.width_m, lit.length_m, lit.near_m);
    else
        puts("none: no mirror ever lights");
    print_ground(info, clip, lumens);
}
