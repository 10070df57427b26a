#include "picture/quantise/diffuse.h"

#include "base/geometry.h"
#include "picture/kernels/steps.h"

/* Sets one mirror's level, and returns the error to pass on. A mirror whose light and step have not
 * changed keeps its level, or any movement would set the whole picture below it crawling. It still
 * passes its error on, so that changed mirrors among kept ones come out right on average. */
static float settle(const dlpc_dither_row *job, size_t i, float owed, bool unchanged)
{
    const float light = job->light[i];
    const dlpc_aim aim = dlpc_aim_of(job, i);
    const float value = aim.value;
    const float step = dlpc_step_near_top(dlpc_step_below(aim.step, job->top), value, job->top);
    const bool keep = unchanged && step == (float)job->steps[i];
    job->steps[i] = (uint16_t)step;
    if (light == 0 || light == 1) {
        job->levels[i] = (uint16_t)value;
        return 0;
    }
    const float wanted = value + owed;
    const float bounded = fminf(fmaxf(wanted, 0), job->top);
    job->levels[i] =
        keep ? job->last_levels[i]
             : (uint16_t)dlpc_bracket_pick(dlpc_bracket_of(bounded, step, job->top), bounded, 0.5F);
    return fminf(fmaxf(wanted - (float)job->levels[i], -2 * step), 2 * step);
}

void dlpc_diffuse_row(dlpc_diffusion *diffusion, const dlpc_array *array, uint32_t row,
                      const dlpc_dither_row *job, float *before)
{
    if (row == 0)
        memset(diffusion, 0, sizeof *diffusion);
    float *own = diffusion->owed[row % 3] + 1;
    float *next = diffusion->owed[(row + 1) % 3] + 1;
    float *after = diffusion->owed[(row + 2) % 3] + 1;
    const ptrdiff_t ahead = row % 2 ? -1 : 1;
    const ptrdiff_t below_left = dlpc_row_is_indented(array, row) ? 0 : -1;
    ptrdiff_t i = row % 2 ? (ptrdiff_t)array->columns - 1 : 0;
    for (uint32_t done = 0; done < array->columns; done++, i += ahead) {
        const float sixteenth = settle(job, (size_t)i, own[i], job->light[i] == before[i]) / 16;
        before[i] = job->light[i];
        if (dlpc_is_diamond(
                array)) { /* most to the two nearest mirrors, which are in the next row */
            own[i + ahead] += 4 * sixteenth;
            next[i + below_left] += 5 * sixteenth;
            next[i + below_left + 1] += 5 * sixteenth;
            after[i] += 2 * sixteenth;
        } else { /* Floyd and Steinberg's weights */
            own[i + ahead] += 7 * sixteenth;
            next[i - ahead] += 3 * sixteenth;
            next[i] += 5 * sixteenth;
            next[i + ahead] += sixteenth;
        }
    }
    memset(own - 1, 0, sizeof diffusion->owed[0]);
}
