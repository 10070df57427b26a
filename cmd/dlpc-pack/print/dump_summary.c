#include "print/dump_summary.h"

static const struct {
    const char *name;
    const char *words;
} endings[] = {
    [DLPC_ENDS_DARK] = {"dark", "Then the module goes dark."},
    [DLPC_ENDS_HELD] = {"held", "The module holds that still until another clip is asked for."},
    [DLPC_ENDS_LOOPING] = {"looping", "The module goes on so until another clip is asked for."},
};

static uint32_t frames_of(const dlpc_image_info *info, const dlpc_dump_request *request)
{
    return request->frames ? request->frames
                           : info->clips[request->clip].frames - request->first_frame;
}

static json_t *programme_json(const dlpc_image_info *info, uint32_t clip)
{
    dlpc_programme programme;
    dlpc_follow(info, clip, &programme);
    json_t *clips = json_array();
    for (uint32_t i = 0; i < programme.clip_count; i++) {
        const dlpc_followed_clip *followed = &programme.clips[i];
        clips = dlpc_json_appended(
            clips, json_pack("{so sI so}", "name", dlpc_json_text(info->clips[followed->clip].name),
                             "plays", (json_int_t)followed->plays, "start_s",
                             dlpc_json_rounded(followed->start_s, 6)));
    }
    return json_pack("{sI so so ss}", "frames", (json_int_t)programme.frames, "fps",
                     dlpc_json_number(programme.fps), "followed", clips, "ending",
                     endings[programme.ending].name);
}

json_t *dump_json(const dlpc_image_info *info, const dlpc_dump_request *request, const char *mode)
{
    json_t *object =
        json_pack("{so ss so si si}", "output", dlpc_json_text(request->output), "mode", mode,
                  "clip", dlpc_json_text(info->clips[request->clip].name), "first_frame",
                  (int)request->first_frame, "frames", (int)frames_of(info, request));
    return request->follow ? dlpc_json_merged(object, programme_json(info, request->clip)) : object;
}

static void print_followed(const dlpc_image_info *info, const dlpc_followed_clip *followed)
{
    const dlpc_clip_info *clip = &info->clips[followed->clip];
    printf("%8.2f s  ", followed->start_s);
    print_text(stdout, clip->name);
    if (clip->frames == 1)
        printf(", for %.2f s", followed->plays / clip->fps);
    else if (followed->plays > 1)
        printf(", %s times", count_in_words(followed->plays).text);
    if (followed->plays < clip->repeat)
        printf(", cut short from the module's %s plays", count_in_words(clip->repeat).text);
    putchar('\n');
}

static void end_heading(const dlpc_dump_request *request)
{
    if (request->ambient)
        printf(", under %g lux", request->ambient_lux);
    putchar('\n');
}

void print_dump(const dlpc_image_info *info, const dlpc_dump_request *request, const char *mode)
{
    print_text(stdout, request->output);
    if (!request->follow) {
        const uint32_t frames = frames_of(info, request);
        printf(": %s of %s frame%s of clip ", mode, count_in_words(frames).text, plural(frames));
        print_text(stdout, info->clips[request->clip].name);
        end_heading(request);
        return;
    }
    dlpc_programme programme;
    dlpc_follow(info, request->clip, &programme);
    printf(": %s of %s frames at %g fps", mode, count_in_words(programme.frames).text,
           programme.fps);
    end_heading(request);
    /* The first clip to come again stands for the rest of a cycle. */
    bool told[DLPC_MAX_CLIPS] = {false};
    for (uint32_t i = 0; i < programme.clip_count; i++) {
        print_followed(info, &programme.clips[i]);
        if (told[programme.clips[i].clip])
            break;
        told[programme.clips[i].clip] = true;
    }
    puts(endings[programme.ending].words);
}
