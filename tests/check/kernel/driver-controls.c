/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The drivers' controls, with the ranges and rules of Linux's common/cx2341x.c. */
#include "driver.h"

#include <errno.h>

#define MPEG(name) V4L2_CID_MPEG_##name
#define FILTER(name) V4L2_CID_MPEG_CX2341X_VIDEO_##name

typedef enum {
  ORDINARY,
  LOCKED, /* during a capture */
  NOT_ON_PVRUSB2,
} Kind;

typedef struct {
  guint32 id;
  gint minimum;
  gint maximum;
  gint initial;
  Kind kind;
} Control;

static const Control controls[] = {
  { MPEG (STREAM_TYPE), 0, 5, 0, LOCKED },
  { MPEG (AUDIO_SAMPLING_FREQ), 0, 2, 1, LOCKED },
  { MPEG (AUDIO_ENCODING), 1, 1, 1, LOCKED },
  { MPEG (AUDIO_L2_BITRATE), 9, 13, 10, LOCKED },
  { MPEG (AUDIO_MODE), 0, 3, 0, ORDINARY },
  { MPEG (AUDIO_MODE_EXTENSION), 0, 3, 0, ORDINARY },
  { MPEG (AUDIO_EMPHASIS), 0, 2, 0, ORDINARY },
  { MPEG (AUDIO_CRC), 0, 1, 0, ORDINARY },
  { MPEG (AUDIO_MUTE), 0, 1, 0, NOT_ON_PVRUSB2 },
  { MPEG (VIDEO_ASPECT), 0, 3, 1, ORDINARY },
  { MPEG (VIDEO_B_FRAMES), 0, 33, 2, ORDINARY },
  { MPEG (VIDEO_GOP_SIZE), 1, 34, 15, ORDINARY },
  { MPEG (VIDEO_GOP_CLOSURE), 0, 1, 1, ORDINARY },
  { MPEG (VIDEO_BITRATE_MODE), 0, 1, 0, LOCKED },
  { MPEG (VIDEO_BITRATE), 0, 27000000, 6000000, LOCKED },
  { MPEG (VIDEO_BITRATE_PEAK), 0, 27000000, 8000000, LOCKED },
  { MPEG (VIDEO_TEMPORAL_DECIMATION), 0, 255, 0, ORDINARY },
  { MPEG (VIDEO_MUTE), 0, 1, 0, NOT_ON_PVRUSB2 },
  { MPEG (VIDEO_MUTE_YUV), 0, 0xffffff, 0x008080, NOT_ON_PVRUSB2 },
  { MPEG (CX2341X_STREAM_INSERT_NAV_PACKETS), 0, 1, 0, NOT_ON_PVRUSB2 },
  { FILTER (SPATIAL_FILTER_MODE), 0, 1, 0, ORDINARY },
  { FILTER (SPATIAL_FILTER), 0, 15, 0, ORDINARY },
  { FILTER (LUMA_SPATIAL_FILTER_TYPE), 0, 4, 1, ORDINARY },
  { FILTER (CHROMA_SPATIAL_FILTER_TYPE), 0, 1, 1, ORDINARY },
  { FILTER (TEMPORAL_FILTER_MODE), 0, 1, 0, ORDINARY },
  { FILTER (TEMPORAL_FILTER), 0, 31, 8, ORDINARY },
  { FILTER (MEDIAN_FILTER_TYPE), 0, 4, 0, ORDINARY },
  { FILTER (LUMA_MEDIAN_FILTER_BOTTOM), 0, 255, 0, ORDINARY },
  { FILTER (LUMA_MEDIAN_FILTER_TOP), 0, 255, 255, ORDINARY },
  { FILTER (CHROMA_MEDIAN_FILTER_BOTTOM), 0, 255, 0, ORDINARY },
  { FILTER (CHROMA_MEDIAN_FILTER_TOP), 0, 255, 255, ORDINARY },
  { V4L2_CID_BRIGHTNESS, 0, 255, 128, ORDINARY },
  { V4L2_CID_CONTRAST, 0, 127, 64, ORDINARY },
  { V4L2_CID_SATURATION, 0, 127, 64, ORDINARY },
  { V4L2_CID_HUE, -128, 127, 0, ORDINARY },
  { V4L2_CID_AUDIO_VOLUME, 0, 65535, 58880, ORDINARY },
  { V4L2_CID_AUDIO_MUTE, 0, 1, 0, ORDINARY },
};

static const Control wide_controls[] = {
  { V4L2_CID_BRIGHTNESS, 0, 255, 127, ORDINARY },
  { V4L2_CID_CONTRAST, 0, 255, 63, ORDINARY },
  { V4L2_CID_SATURATION, 0, 255, 127, ORDINARY },
  { V4L2_CID_HUE, 0, 255, 127, ORDINARY },
};

static const Control *
find_control (const Card *card, guint32 id)
{
  const Trait traits = card->model->traits;

  for (guint i = 0; (traits & TRAIT_WIDE_RANGES) && i < G_N_ELEMENTS (wide_controls); i++) {
    if (wide_controls[i].id == id)
      return &wide_controls[i];
  }
  if ((traits & TRAIT_WIDE_RANGES) && V4L2_CTRL_ID2WHICH (id) == V4L2_CTRL_CLASS_USER)
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (controls); i++) {
    if (controls[i].id == id)
      return controls[i].kind == NOT_ON_PVRUSB2 && (traits & TRAIT_OWN_CONTROLS) ? NULL
                                                                                 : &controls[i];
  }
  return NULL;
}

gint
card_get_control (const Card *card, guint32 id)
{
  gpointer value = NULL;

  if (g_hash_table_lookup_extended (card->controls, GUINT_TO_POINTER (id), NULL, &value))
    return GPOINTER_TO_INT (value);

  const Control *control = find_control (card, id);

  g_assert_nonnull (control);
  return control->initial;
}

void
card_set_control (Card *card, guint32 id, gint value)
{
  g_hash_table_insert (card->controls, GUINT_TO_POINTER (id), GINT_TO_POINTER (value));
}

static gboolean
is_locked (const Card *card, const Control *control)
{
  return control->kind == LOCKED && card->owner && (card->model->traits & TRAIT_LOCKS_CONTROLS);
}

static int
try_control (const Card *card, guint32 id, gint value)
{
  const Control *control = find_control (card, id);

  if (!control)
    return -EINVAL;
  if (id == MPEG (STREAM_TYPE) && value == V4L2_MPEG_STREAM_TYPE_MPEG2_TS &&
      !(card->model->traits & TRAIT_TRANSPORT_STREAM))
    return -EINVAL;
  if (is_locked (card, control))
    return -EBUSY;
  return value < control->minimum || value > control->maximum ? -ERANGE : 0;
}

/* The GOP is rounded to the B frames. A peak below the bit rate is an error, and yet is kept. */
static int
settle (Card *card)
{
  const gint step = card_get_control (card, MPEG (VIDEO_B_FRAMES)) + 1;

  card_set_control (card, MPEG (VIDEO_GOP_SIZE),
      (card_get_control (card, MPEG (VIDEO_GOP_SIZE)) + step - 1) / step * step);
  return card_get_control (card, MPEG (VIDEO_BITRATE_MODE)) == V4L2_MPEG_VIDEO_BITRATE_MODE_VBR &&
          card_get_control (card, MPEG (VIDEO_BITRATE_PEAK)) <
              card_get_control (card, MPEG (VIDEO_BITRATE))
      ? -ERANGE
      : 0;
}

static int
set_controls (Card *card, gboolean for_real, struct v4l2_ext_controls *list)
{
  int result = 0;

  for (guint i = 0; result == 0 && i < list->count; i++) {
    list->error_idx = i;
    result = try_control (card, list->controls[i].id, list->controls[i].value);
  }
  for (guint i = 0; for_real && result == 0 && i < list->count; i++) {
    list->error_idx = i;
    card_set_control (card, list->controls[i].id, list->controls[i].value);
    if ((card->model->traits & TRAIT_OWN_CONTROLS) || i + 1 == list->count)
      result = settle (card);
  }
  return result;
}

static int
single_ioctl (Card *card, unsigned long request, void *argument)
{
  struct v4l2_control *single = argument;
  struct v4l2_queryctrl *query = argument;
  const Control *control = find_control (card, single->id);

  if (!control)
    return -EINVAL;
  if (request == VIDIOC_S_CTRL) {
    struct v4l2_ext_control one = { .id = single->id, .value = single->value };

    return set_controls (card, TRUE, &(struct v4l2_ext_controls){ .count = 1, .controls = &one });
  }
  if (request == VIDIOC_G_CTRL)
    single->value = card_get_control (card, single->id);
  else
    *query = (struct v4l2_queryctrl){ .id = control->id,
      .minimum = control->minimum,
      .maximum = control->maximum,
      .default_value = control->initial,
      .flags = is_locked (card, control) ? V4L2_CTRL_FLAG_GRABBED : 0 };
  return 0;
}

int
controls_ioctl (Card *card, unsigned long request, void *argument)
{
  if (request == VIDIOC_S_EXT_CTRLS || request == VIDIOC_TRY_EXT_CTRLS)
    return set_controls (card, request == VIDIOC_S_EXT_CTRLS, argument);
  if (request == VIDIOC_S_CTRL || request == VIDIOC_G_CTRL || request == VIDIOC_QUERYCTRL)
    return single_ioctl (card, request, argument);
  return -ENOTTY;
}
