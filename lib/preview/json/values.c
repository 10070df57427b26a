/* Makes JSON values of any text and number, and joins them. */
#include "dlpc/json.h"

#include "base/buffer.h"
#include "config/text.h"

#include <jansson.h>
#include <math.h>

/* A double holds every whole number below this exactly. */
#define INTEGER_LIMIT 1e15

json_t *dlpc_json_text(const char *text)
{
    static const uint8_t replacement[] = {0xEF, 0xBF, 0xBD};
    if (!text)
        return json_null();
    dlpc_buffer valid = {0};
    while (*text) {
        const size_t bytes = dlpc_utf8_length(text);
        dlpc_buffer_append(&valid, bytes ? (const uint8_t *)text : replacement,
                           bytes ? bytes : sizeof replacement);
        text += bytes ? bytes : 1;
    }
    json_t *string = valid.failed ? NULL : json_string(valid.data ? (const char *)valid.data : "");
    dlpc_buffer_free(&valid);
    return string;
}

json_t *dlpc_json_number(double number)
{
    if (!isfinite(number))
        return json_null();
    const bool whole = number == floor(number) && fabs(number) < INTEGER_LIMIT;
    return whole ? json_integer((json_int_t)number) : json_real(number);
}

/* Adding zero turns -0.0 into 0.0. */
json_t *dlpc_json_rounded(double number, int decimals)
{
    const double scale = pow(10, decimals);
    return isfinite(number) ? json_real(round(number * scale) / scale + 0.0) : json_null();
}

json_t *dlpc_json_merged(json_t *object, json_t *more)
{
    if (json_object_update_new(object, more) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *dlpc_json_appended(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}
