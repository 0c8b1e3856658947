/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/mux.h"

#include "virtual/encoder/packs.h"

/* How long before it is decoded data is sent. */
#define AUDIO_LEAD (VC_PTS_HZ / 10)
#define MIN_VIDEO_LEAD (VC_PTS_HZ / 8)
#define LEAST_LEAD (VC_PTS_HZ / 100)
#define SHORTEST_DVD_UNIT (VC_PTS_HZ * 2 / 5)
#define PICTURES_PER_NAVIGATION_PACKET 4
/* A picture's start code and header are not split between packs. */
#define PICTURE_HEAD 16

typedef struct {
  gsize start; /* in `audio` */
  gint64 pts;
} AudioFrame;

struct VcMux {
  const VcParams *params;
  VcPacks packs;
  gint64 video_lead;
  GByteArray *video; /* between calls, the end of the last picture */
  GByteArray *audio;
  GArray *audio_frames; /* those that begin in `audio` */
  guint64 pictures;
  gint64 dvd_unit_dts;
};

static const VcPacketHeader more_video = { VC_ID_VIDEO, VC_NO_STAMP, VC_NO_STAMP };

VcMux *
vc_mux_new (const VcParams *params)
{
  VcMux *self = g_new0 (VcMux, 1);
  gint64 fill_time =
      (gint64) vc_params_get_vbv_size (params) * VC_PTS_HZ / vc_params_get_top_rate (params);

  self->params = params;
  vc_packs_init (&self->packs, params);
  self->video_lead = MAX (fill_time, MIN_VIDEO_LEAD);
  self->video = g_byte_array_new ();
  self->audio = g_byte_array_new ();
  self->audio_frames = g_array_new (FALSE, FALSE, sizeof (AudioFrame));
  return self;
}

void
vc_mux_free (VcMux *self)
{
  vc_packs_clear (&self->packs);
  g_byte_array_unref (self->video);
  g_byte_array_unref (self->audio);
  g_array_unref (self->audio_frames);
  g_free (self);
}

GByteArray *
vc_mux_get_output (VcMux *self)
{
  return self->packs.output;
}

void
vc_mux_add_audio (VcMux *self, const guint8 *data, gsize size, gint64 pts)
{
  AudioFrame frame = { self->audio->len, pts };

  if (self->params->stream_type == VC_TYPE_PES_VIDEO)
    return;
  g_array_append_val (self->audio_frames, frame);
  g_byte_array_append (self->audio, data, size);
}

static void
write_audio_pack (VcMux *self)
{
  AudioFrame *frames = (AudioFrame *) self->audio_frames->data;
  gint64 pts = self->audio_frames->len > 0 ? frames[0].pts : VC_NO_STAMP;
  VcPacketHeader header = { VC_ID_AUDIO, pts, pts };
  gsize size = MIN (vc_packs_get_room (&self->packs, &header), self->audio->len);
  guint begun = 0;

  if (pts != VC_NO_STAMP)
    self->packs.scr = MAX (self->packs.scr, pts - AUDIO_LEAD);
  vc_packs_write (&self->packs, &header, self->audio->data, size);
  g_byte_array_remove_range (self->audio, 0, size);
  for (guint i = 0; i < self->audio_frames->len; i++) {
    if (frames[i].start < size)
      begun++;
    else
      frames[i].start -= size;
  }
  g_array_remove_range (self->audio_frames, 0, begun);
}

/* Writes the sound that is due before a pack that could be sent at `scr`. */
static void
wait_until (VcMux *self, gint64 scr)
{
  while (self->audio_frames->len > 0 &&
      g_array_index (self->audio_frames, AudioFrame, 0).pts - AUDIO_LEAD <=
          MAX (scr, self->packs.scr))
    write_audio_pack (self);
  self->packs.scr = MAX (scr, self->packs.scr);
}

/* Writes one pack of `video`, from `from` on, and returns where the next begins. */
static gsize
write_video_pack (VcMux *self, const VcPacketHeader *header, gsize from)
{
  gsize size = MIN (vc_packs_get_room (&self->packs, header), self->video->len - from);

  vc_packs_write (&self->packs, header, self->video->data + from, size);
  return from + size;
}

/* Leaves less than a pack, or nothing if it is to `flush`. */
static void
write_video (VcMux *self, gsize from, gboolean flush)
{
  while (self->video->len - from >= (flush ? 1 : vc_packs_get_room (&self->packs, &more_video))) {
    wait_until (self, self->packs.scr);
    from = write_video_pack (self, &more_video, from);
  }
  g_byte_array_remove_range (self->video, 0, from);
}

static gboolean
is_dvd (const VcMux *self)
{
  return self->params->stream_type == VC_TYPE_DVD || self->params->stream_type >= VC_TYPE_DVD_S1;
}

static void
write_extras (VcMux *self, const VcCodedPicture *picture)
{
  const VcParams *params = self->params;
  guint8 user_data[4 * VC_USER_DATA_WORDS];
  gsize size = params->user_data_private ? vc_params_get_user_data (params, user_data) : 0;

  if (size > 0 && self->pictures % params->user_data_period == 0) {
    VcPacketHeader header = { VC_ID_PRIVATE_1, picture->pts, picture->pts };

    vc_packs_write (&self->packs, &header, user_data, size);
  }
  if (params->nav_packets && self->pictures % PICTURES_PER_NAVIGATION_PACKET == 0)
    vc_packs_write_navigation_packet (&self->packs);
}

guint64
vc_mux_add_picture (VcMux *self, const VcCodedPicture *picture)
{
  VcPacketHeader header = { VC_ID_VIDEO, picture->pts, picture->dts };
  gint64 scr = picture->dts - self->video_lead;
  guint64 offset;

  if (self->params->stream_type == VC_TYPE_PES_AUDIO) {
    wait_until (self, scr);
    return self->packs.offset;
  }
  if (picture->type == VC_PICTURE_I ||
      self->video->len + PICTURE_HEAD > vc_packs_get_room (&self->packs, &header))
    write_video (self, 0, TRUE);
  self->packs.due = picture->dts - LEAST_LEAD;
  wait_until (self, scr);
  if (is_dvd (self) && picture->type == VC_PICTURE_I &&
      (self->pictures == 0 || picture->dts - self->dvd_unit_dts >= SHORTEST_DVD_UNIT)) {
    vc_packs_write_dvd_navigation (&self->packs);
    self->dvd_unit_dts = picture->dts;
  }

  offset = self->packs.offset;
  g_byte_array_append (self->video, picture->data, picture->size);
  write_video (self, write_video_pack (self, &header, 0), self->params->frame_skip > 0);
  write_extras (self, picture);
  self->pictures++;
  return offset;
}

void
vc_mux_finish (VcMux *self)
{
  static const guint8 sequence_end[] = { 0, 0, 1, 0xB7 };
  VcStreamType type = self->params->stream_type;

  if (self->pictures > 0)
    g_byte_array_append (self->video, sequence_end, sizeof sequence_end);
  write_video (self, 0, TRUE);
  while (self->audio->len > 0)
    write_audio_pack (self);
  /* The disc formats stay a whole number of sectors. */
  if (self->pictures > 0 && (type == VC_TYPE_PS || type == VC_TYPE_MPEG1))
    vc_packs_write_end (&self->packs);
}
