/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the drivers do with system calls, controls apart. */
#include "driver.h"

#include <errno.h>
#include <linux/fb.h>
#include <poll.h>
#include <string.h>

#define INPUT_COUNT 3
#define TUNER_STD V4L2_STD_NTSC_M
#define RAW_READ_SIZE 50000
#define RAW_FRAMES 8
#define PING_TIMEOUTS 200 /* ms, for encoder and decoder together */
#define FIELD_TIME 16683  /* us */

static gboolean
has (const Card *card, Trait trait)
{
  return (card->model->traits & trait) != 0;
}

static void
reset_size (Card *card)
{
  card->width = 720;
  card->height = card->std & V4L2_STD_525_60 ? 480 : 576;
}

void
driver_reset (Card *card)
{
  card->input = card->audio_input = 0;
  card->std = TUNER_STD;
  card->frequency = 1076;
  card->signal = TRUE;
  card->owner = NULL;
  card->struck = FALSE;
  reset_size (card);
  g_hash_table_remove_all (card->controls);
}

int
driver_open (Handle *handle)
{
  Card *card = handle->card;

  card->calls++;
  if (card->struck && card->fault == FAULT_DEAD_FIRMWARE && !card->owner) {
    card->struck = FALSE;
    reset_size (card);
  }
  if (card->struck && (card->fault == FAULT_DEAD_FIRMWARE || card->fault == FAULT_OFF_THE_BUS)) {
    card->waited += PING_TIMEOUTS;
    return -EIO;
  }
  if (card->owner && card->missed_pings > 0) {
    card->missed_pings--;
    return -EIO;
  }
  return -card->open_error;
}

void
driver_close (Handle *handle)
{
  if (handle->card->owner != handle)
    return;
  if (handle->card->struck)
    handle->card->noticed = handle->card->waited;
  handle->card->owner = NULL;
  machine_show_streaming (handle->card);
}

static int
start (Handle *handle)
{
  Card *card = handle->card;

  if (!card->present)
    return -ENODEV;
  if (card->owner)
    return card->owner == handle ? 0 : -EBUSY;
  card->owner = handle;
  card->starts++;
  card->position = 0;
  card->delay_left = card->start_delay;
  card->struck = FALSE;
  machine_show_streaming (card);
  return 0;
}

/* Bytes that can be read now. */
static gsize
get_available (const Handle *handle)
{
  const Card *card = handle->card;

  if (card->delay_left > 0 || card->struck)
    return 0;
  if (handle->role == ROLE_YUV)
    return RAW_FRAMES * RAW_FRAME_SIZE - card->position;
  return (card->fault_count > 0 ? card->fault_offset : g_bytes_get_size (machine_get_stream ())) -
      card->position;
}

static void
strike_if_due (Card *card)
{
  if (card->struck || card->fault_count == 0 || card->position < card->fault_offset)
    return;
  card->fault_count--;
  card->struck = TRUE;
  if (card->fault == FAULT_UNPLUG)
    machine_unplug (card);
  if (card->fault == FAULT_OFF_THE_BUS)
    machine_drop_off_bus (card);
}

short
driver_poll (Handle *handle, int timeout, gboolean *skip)
{
  Card *card = handle->card;
  const int started = start (handle);

  card->calls++;
  /* All but pvrusb2 let anyone wait for the owner's data. */
  if (started == -EBUSY && card->model != &model_pvrusb2)
    return POLLIN;
  if (started < 0)
    return POLLERR;
  if (get_available (handle) > 0)
    return POLLIN;
  if (card->struck && card->fault == FAULT_END_OF_FILE)
    return POLLHUP;
  *skip = card->delay_left > 0 || card->struck;
  card->delay_left -= MIN (card->delay_left, (guint) timeout);
  card->waited += timeout;
  return 0;
}

/* In short pieces. Each frame is filled with its number, from 1. */
static gssize
read_raw (Card *card, guint8 *data, gsize size)
{
  const gint frame = card->position / RAW_FRAME_SIZE;
  const gsize offset = card->position % RAW_FRAME_SIZE;

  if (frame == card->cut_frame && offset > RAW_FRAME_SIZE / 2) {
    card->position += RAW_FRAME_SIZE - offset;
    return -EAGAIN;
  }
  size = MIN (MIN (size, RAW_READ_SIZE), RAW_FRAME_SIZE - offset);
  memset (data, frame + 1, size);
  card->position += size;
  return size;
}

gssize
driver_read (Handle *handle, guint8 *data, gsize size)
{
  Card *card = handle->card;
  const int started = start (handle);

  card->calls++;
  if (started < 0 || size == 0)
    return started;
  if (get_available (handle) == 0)
    return card->struck && card->fault == FAULT_END_OF_FILE ? 0 : -EAGAIN;
  if (handle->role == ROLE_YUV)
    return read_raw (card, data, size);
  size = MIN (MIN (size, card->model->read_size), get_available (handle));
  /* A transport stream is nothing but sync bytes, as far as a reader of packs can tell. */
  if (card_get_control (card, V4L2_CID_MPEG_STREAM_TYPE) == V4L2_MPEG_STREAM_TYPE_MPEG2_TS)
    memset (data, 0x47, size);
  else
    memcpy (data, (const guint8 *) g_bytes_get_data (machine_get_stream (), NULL) + card->position,
        size);
  card->position += size;
  strike_if_due (card);
  return size;
}

static int
describe_card (const Card *card, struct v4l2_capability *result)
{
  g_strlcpy ((gchar *) result->driver, card->model->driver, sizeof result->driver);
  g_strlcpy ((gchar *) result->card, card->model->name, sizeof result->card);
  result->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_TUNER | V4L2_CAP_READWRITE |
      (has (card, TRAIT_QUEUE) ? V4L2_CAP_STREAMING : 0);
  result->capabilities = result->device_caps | V4L2_CAP_DEVICE_CAPS;
  return 0;
}

static int
describe_input (const Card *card, struct v4l2_input *input)
{
  const gboolean is_tuner = input->index == 0;

  if (input->index >= INPUT_COUNT)
    return -EINVAL;
  g_strlcpy ((gchar *) input->name, card->model->inputs[input->index], sizeof input->name);
  input->type = is_tuner ? V4L2_INPUT_TYPE_TUNER : V4L2_INPUT_TYPE_CAMERA;
  input->std = is_tuner && has (card, TRAIT_TUNER_NORM_ONLY) ? TUNER_STD : V4L2_STD_ALL;
  input->status = has (card, TRAIT_INPUT_STATUS) && !card->signal ? V4L2_IN_ST_NO_SIGNAL : 0;
  return 0;
}

static int
describe_audio (struct v4l2_audio *audio)
{
  if (audio->index > 1)
    return -EINVAL;
  g_strlcpy ((gchar *) audio->name, audio->index ? "Line In 1" : "Tuner 1", sizeof audio->name);
  return 0;
}

static int
set_input (Card *card, gint input)
{
  card->signal_changes++;
  if (input >= INPUT_COUNT)
    return -EINVAL;
  if (input == card->input)
    return 0;
  if (card->owner && has (card, TRAIT_TUNER_NORM_ONLY))
    return -EBUSY;
  card->input = input;
  card->audio_input = input > 0;
  return 0;
}

static int
set_std (Card *card, v4l2_std_id std)
{
  card->signal_changes++;
  if (has (card, TRAIT_TUNER_NORM_ONLY) && card->input == 0 && !(std & TUNER_STD))
    return -EINVAL;
  if (card->owner && has (card, TRAIT_LOCKS_CONTROLS))
    return -EBUSY;
  card->std = std;
  reset_size (card);
  return 0;
}

static int
access_format (Card *card, gboolean set, struct v4l2_format *format)
{
  if (format->type == V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY)
    return machine_get_framebuffer (card) ? 0 : -EINVAL;
  if (format->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
    return -EINVAL;
  if (!set) {
    format->fmt.pix.width = card->width;
    format->fmt.pix.height = card->height;
  } else if (card->owner && has (card, TRAIT_LOCKS_CONTROLS)) {
    return -EBUSY;
  } else if (!has (card, TRAIT_FIXED_SIZE)) {
    card->width = format->fmt.pix.width;
    card->height = format->fmt.pix.height;
  }
  return 0;
}

/* Only the cx18 and ivtv families and pvrusb2 have audio inputs. */
static int
audio_ioctl (Card *card, unsigned long request, struct v4l2_audio *audio)
{
  if (has (card, TRAIT_QUEUE))
    return -ENOTTY;
  if (request == VIDIOC_G_AUDIO)
    audio->index = card->audio_input;
  if (request == VIDIOC_S_AUDIO)
    card->audio_input = audio->index;
  return request == VIDIOC_S_AUDIO ? 0 : describe_audio (audio);
}

static int
framebuffer_ioctl (const Card *card, unsigned long request, void *argument)
{
  if (request == FBIOGET_FSCREENINFO)
    ((struct fb_fix_screeninfo *) argument)->smem_start = machine_get_framebuffer (card);
  if (request == FBIOGET_VBLANK)
    ((struct fb_vblank *) argument)->count = g_get_monotonic_time () / FIELD_TIME;
  return 0;
}

int
driver_ioctl (Handle *handle, unsigned long request, void *argument)
{
  Card *card = handle->card;
  struct v4l2_fmtdesc *format = argument;
  struct v4l2_frequency *frequency = argument;

  card->calls++;
  if (!card->present)
    return -ENODEV;
  if (handle->role == ROLE_FRAMEBUFFER)
    return framebuffer_ioctl (card, request, argument);
  switch (request) {
    case VIDIOC_QUERYCAP:
      return describe_card (card, argument);
    case VIDIOC_ENUM_FMT:
      /* cx18 lists all of the card's formats on every node. */
      format->pixelformat =
          card->model == &model_cx18 && format->index == 0 ? V4L2_PIX_FMT_HM12 : V4L2_PIX_FMT_MPEG;
      return format->index > (card->model == &model_cx18) ? -EINVAL : 0;
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:
      return access_format (card, request == VIDIOC_S_FMT, argument);
    case VIDIOC_ENUMINPUT:
      return describe_input (card, argument);
    case VIDIOC_G_INPUT:
      *(int *) argument = card->input;
      return 0;
    case VIDIOC_S_INPUT:
      return set_input (card, *(int *) argument);
    case VIDIOC_ENUMAUDIO:
    case VIDIOC_G_AUDIO:
    case VIDIOC_S_AUDIO:
      return audio_ioctl (card, request, argument);
    case VIDIOC_G_STD:
      *(v4l2_std_id *) argument = card->std;
      return 0;
    case VIDIOC_S_STD:
      return set_std (card, *(v4l2_std_id *) argument);
    case VIDIOC_G_TUNER:
      ((struct v4l2_tuner *) argument)->signal =
          card->signal || has (card, TRAIT_INPUT_STATUS) ? 0xffff : 0;
      return 0;
    case VIDIOC_G_FREQUENCY:
      frequency->frequency = card->frequency;
      return 0;
    case VIDIOC_S_FREQUENCY:
      card->signal_changes++;
      card->frequency = frequency->frequency;
      return 0;
    case VIDIOC_ENCODER_CMD:
    case VIDIOC_TRY_ENCODER_CMD:
      card->encoder_commands += request == VIDIOC_ENCODER_CMD;
      return has (card, TRAIT_ENCODER_COMMANDS) ? 0 : -ENOTTY;
    case VIDIOC_REQBUFS:
      if (!has (card, TRAIT_QUEUE))
        return -ENOTTY;
      return card->owner && card->owner != handle ? -EBUSY : 0;
    case VIDIOC_G_FBUF:
      ((struct v4l2_framebuffer *) argument)->base =
          GSIZE_TO_POINTER (machine_get_framebuffer (card));
      return machine_get_framebuffer (card) ? 0 : -ENOTTY;
    case VIDIOC_S_FBUF:
    case VIDIOC_OVERLAY:
      return machine_get_framebuffer (card) ? 0 : -ENOTTY;
    default:
      return controls_ioctl (card, request, argument);
  }
}
