#define KERNEL static
#define MOVE dlpc_video_move
#include "codec/video/kernel_loops.h"

const dlpc_video_kernels dlpc_video_kernels_c = KERNEL_LIST;
