#include "dlpc/content.h"

#include "base/sha256.h"
#include "targets/target.h"

static const dlpc_content *fill(const dlpc_image *image, dlpc_content *content)
{
    const dlpc_image_info *info = &image->info;
    if (content->whole.text[0])
        return content;
    const dlpc_target_row *target = dlpc_target_row_of(info->target);
    target->hash_content(image, content);
    dlpc_sha256 hash = dlpc_sha256_start();
    dlpc_sha256_add_text(&hash, target->can.name);
    dlpc_sha256_add_text(&hash, content->bitstream.text);
    dlpc_sha256_add_text(&hash, content->controller.text);
    DLPC_SHA256_ADD_NUMBERS(&hash, (uint32_t)info->autoplay, info->clip_count);
    for (uint32_t i = 0; i < info->clip_count; i++) {
        dlpc_sha256_add_text(&hash, info->clips[i].name);
        dlpc_sha256_add_text(&hash, content->clips[i].text);
    }
    content->whole = dlpc_sha256_finish(&hash);
    return content;
}

const dlpc_content *dlpc_image_content(const dlpc_image *image)
{
    return fill(image, image->content);
}

const dlpc_content *dlpc_image_release(const dlpc_image *image)
{
    return fill(image, image->release ? image->release : image->content);
}
