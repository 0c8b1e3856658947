/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/fitter.h"

#define UNITY (1 << 16)

typedef struct VcFitterShape Shape;

typedef enum {
  PROGRESSIVE,
  TOP_FIRST,
  BOTTOM_FIRST,
} FieldOrder;

static FieldOrder
get_field_order (const AVFrame *frame, const VcBoardPicture *picture)
{
#ifdef AV_FRAME_FLAG_INTERLACED
  gboolean interlaced = (frame->flags & AV_FRAME_FLAG_INTERLACED) != 0;
  gboolean top_first = (frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0;
#else
  gboolean interlaced = frame->interlaced_frame;
  gboolean top_first = frame->top_field_first;
#endif

  /* A picture of half the height or less has no fields to keep apart. */
  if (!interlaced || picture->height <= VC_PICTURE_MAX_HEIGHT / 2 || picture->height % 4 != 0 ||
      frame->height % 4 != 0 || frame->format == AV_PIX_FMT_PAL8)
    return PROGRESSIVE;
  return top_first ? TOP_FIRST : BOTTOM_FIRST;
}

/* libswscale complains of the formats that imply full range. */
static enum AVPixelFormat
get_plain_format (enum AVPixelFormat format)
{
  switch (format) {
    case AV_PIX_FMT_YUVJ420P:
      return AV_PIX_FMT_YUV420P;
    case AV_PIX_FMT_YUVJ422P:
      return AV_PIX_FMT_YUV422P;
    case AV_PIX_FMT_YUVJ444P:
      return AV_PIX_FMT_YUV444P;
    default:
      return format;
  }
}

static struct SwsContext *
new_scaler (const Shape *shape)
{
  struct SwsContext *scaler = sws_alloc_context ();
  enum AVPixelFormat format = get_plain_format (shape->format);
  gboolean full_range = shape->range == AVCOL_RANGE_JPEG || format != shape->format;
  const struct {
    const gchar *name;
    gint value;
  } options[] = {
    { "srcw", shape->from_width },
    { "srch", shape->from_height },
    { "src_format", format },
    { "src_range", full_range },
    { "dstw", shape->to_width },
    { "dsth", shape->to_height },
    { "dst_format", AV_PIX_FMT_YUV420P },
    { "sws_flags", SWS_BICUBIC },
  };

  for (gsize i = 0; scaler && i < G_N_ELEMENTS (options); i++)
    av_opt_set_int (scaler, options[i].name, options[i].value, 0);
  if (scaler && sws_init_context (scaler, NULL, NULL) < 0)
    g_clear_pointer (&scaler, sws_freeContext);
  if (scaler && (shape->space == AVCOL_SPC_BT709 || shape->space == AVCOL_SPC_BT2020_NCL))
    sws_setColorspaceDetails (scaler, sws_getCoefficients (shape->space), full_range,
        sws_getCoefficients (SWS_CS_ITU601), FALSE, 0, UNITY, UNITY);
  return scaler;
}

/* Every `step`th line of the frame from `from_line` on, onto the picture's from `to_line` on. */
static void
scale (VcFitter *self, const AVFrame *frame, gint from_line, const VcBoardPicture *picture,
    gint to_line, gint step)
{
  const guint8 *from[4] = { NULL };
  guint8 *to[4] = { NULL };
  gint from_strides[4] = { 0 };
  gint to_strides[4] = { 0 };

  for (guint i = 0; i < 4 && frame->data[i]; i++) {
    from[i] = frame->data[i] + from_line * frame->linesize[i];
    from_strides[i] = step * frame->linesize[i];
  }
  for (guint i = 0; i < 3; i++) {
    to[i] = picture->planes[i] + to_line * picture->strides[i];
    to_strides[i] = step * picture->strides[i];
  }
  sws_scale (self->scaler, from, from_strides, 0, self->shape.from_height, to, to_strides);
}

void
vc_fitter_draw (VcFitter *self, const AVFrame *frame, const VcBoardPicture *picture)
{
  FieldOrder order = get_field_order (frame, picture);
  gint fields = order == PROGRESSIVE ? 1 : 2;
  const Shape shape = { frame->width, frame->height / fields, picture->width,
    picture->height / fields, frame->format, frame->color_range, frame->colorspace };

  if (memcmp (&shape, &self->shape, sizeof shape) != 0) {
    vc_fitter_clear (self);
    self->shape = shape;
    self->scaler = frame->data[0] ? new_scaler (&shape) : NULL;
  }
  if (!self->scaler) {
    vc_picture_fill (picture, VC_BLACK);
    return;
  }
  /* Moving the picture down a line makes its bottom field the top one. */
  for (gint field = 0; field < fields; field++)
    scale (self, frame, field, picture, field + (order == BOTTOM_FIRST), fields);
  for (guint i = 0; order == BOTTOM_FIRST && i < 3; i++)
    memcpy (picture->planes[i], picture->planes[i] + 2 * picture->strides[i], picture->strides[i]);
}

void
vc_fitter_clear (VcFitter *self)
{
  g_clear_pointer (&self->scaler, sws_freeContext);
}
