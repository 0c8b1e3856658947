/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/video-plane.h"

#include "virtual/output/scaler.h"

enum {
  /* The firmware's pictures go where the host's YUV buffer 0 is. */
  FRAME_BUFFER = 0x1A8600,
  LUMA_SIZE = VC_PICTURE_WIDTH * VC_PICTURE_MAX_HEIGHT,
  ADDRESS_UNIT = 16,

  /* The host sets the geometry register by register, so it may be wrong for a moment. */
  SETTLING_FIELDS = 25,
};

struct VcVideoPlane {
  VcCard *card;
  VcGeometry own;      /* of the firmware's pictures */
  gboolean host_owned; /* the host has flipped since the firmware last did */
  gboolean has_picture;
  gboolean flipped;
  guint settled_fields;
  gboolean hit; /* by the transfer under way */

  guint64 *flips;
  guint64 *tears;
};

VcVideoPlane *
vc_video_plane_new (VcCard *card)
{
  VcVideoPlane *self = g_new0 (VcVideoPlane, 1);

  self->card = card;
  self->flips = vc_stat (card, "yuv-flips");
  self->tears = vc_stat (card, "yuv-tears");
  return self;
}

static void
flip (VcVideoPlane *self, guint32 luma, guint32 chroma)
{
  vc_register_set (self->card, CX_REG_FIELD1_LUMA, luma / ADDRESS_UNIT);
  vc_register_set (self->card, CX_REG_FIELD1_CHROMA, chroma / ADDRESS_UNIT);
  vc_register_set (self->card, CX_REG_FIELD2_LUMA, luma / ADDRESS_UNIT);
  vc_register_set (self->card, CX_REG_FIELD2_CHROMA, chroma / ADDRESS_UNIT);
  self->host_owned = self->flipped = FALSE;
}

void
vc_video_plane_boot (VcVideoPlane *self)
{
  VcCard *card = self->card;

  flip (self, 0, 0);
  self->has_picture = FALSE;
  self->own =
      (VcGeometry){ .luma_interlaced = TRUE, .chroma_interlaced = TRUE, .source_parity = { 0, 1 } };
  vc_video_plane_fill_screen (self);
  vc_register_set (card, VC_REG_SURROUND_COLOUR, VC_YUV_BLACK);
  vc_register_set (card, CX_REG_VIDEO_BLANK, VC_YUV_BLACK);
}

void
vc_video_plane_prime (VcVideoPlane *self)
{
  flip (self, FRAME_BUFFER, FRAME_BUFFER + LUMA_SIZE);
  self->has_picture = FALSE;
  vc_video_plane_set_black (self, TRUE);
}

static void
store_row (guint8 *plane, gint row, const guint8 *bytes, gint count)
{
  guint8 *to = plane + vc_tiled_row (row);
  gint x = 0;

  for (; x + VC_TILE_SIZE <= count; x += VC_TILE_SIZE)
    memcpy (to + x * VC_TILE_SIZE, bytes + x, VC_TILE_SIZE);
  if (x < count)
    memcpy (to + x * VC_TILE_SIZE, bytes + x, count - x);
}

static void
store_chroma_row (guint8 *plane, gint row, const VcVideoFrame *frame)
{
  guint8 cb[VC_PICTURE_WIDTH / 2 + 8] = { 0 };
  guint8 cr[sizeof cb] = { 0 };
  guint8 pairs[2 * sizeof cb];

  /* Copied first, so that the loop has a fixed length and is vectorised. */
  memcpy (cb, frame->planes[1] + row * frame->strides[1], frame->width / 2);
  memcpy (cr, frame->planes[2] + row * frame->strides[2], frame->width / 2);
  for (gsize x = 0; x < sizeof cb; x++) {
    pairs[2 * x] = cb[x];
    pairs[2 * x + 1] = cr[x];
  }
  store_row (plane, row, pairs, frame->width / 2 * 2);
}

void
vc_video_plane_show (VcVideoPlane *self, const VcVideoFrame *frame)
{
  guint8 *luma = vc_memory (self->card, CX_DECODER_MEMORY + FRAME_BUFFER, LUMA_SIZE * 3 / 2);

  for (gint row = 0; row < frame->height; row++)
    store_row (luma, row, frame->planes[0] + row * frame->strides[0], frame->width);
  for (gint row = 0; row < frame->height / 2; row++)
    store_chroma_row (luma + LUMA_SIZE, row, frame);

  flip (self, FRAME_BUFFER, FRAME_BUFFER + LUMA_SIZE);
  self->has_picture = TRUE;
  self->own.source = (VcRect){ 0, 0, frame->width / 2 * 2, frame->height / 2 * 2 };
  self->own.luma_interlaced = self->own.chroma_interlaced = frame->interlaced;
  vc_video_plane_select_field (self, VC_ANY_FIELD);
  vc_video_plane_set_black (self, FALSE);
}

static void
program_scaler (VcVideoPlane *self)
{
  if (!self->host_owned)
    vc_geometry_write (self->card, &self->own);
}

void
vc_video_plane_select_field (VcVideoPlane *self, gint parity)
{
  for (gint field = 0; field < 2; field++)
    self->own.source_parity[field] = parity == VC_ANY_FIELD ? field : parity;
  program_scaler (self);
}

void
vc_video_plane_set_window (VcVideoPlane *self, const VcRect *window)
{
  self->own.window = *window;
  program_scaler (self);
}

void
vc_video_plane_fill_screen (VcVideoPlane *self)
{
  VcRect screen = { 0, 0, VC_PICTURE_WIDTH, vc_picture_height (vc_output_is_50hz (self->card)) };

  if (!self->has_picture)
    self->own.source = screen;
  vc_video_plane_set_window (self, &screen);
}

void
vc_video_plane_set_black (VcVideoPlane *self, gboolean black)
{
  vc_register_set (self->card, CX_REG_VIDEO_BLANK, VC_YUV_BLACK | (black ? VC_VIDEO_OFF : 0));
}

static gboolean
is_on (const VcVideoPlane *self)
{
  return !(vc_register (self->card, CX_REG_VIDEO_BLANK) & VC_VIDEO_OFF);
}

void
vc_video_plane_write_register (VcVideoPlane *self, guint32 address, guint32 value)
{
  VcCard *card = self->card;

  if (address >= CX_REG_DISPLAY_ENABLE && address < CX_REG_OSD_MODE)
    self->settled_fields = 0;
  switch (address) {
    case CX_REG_FIELD1_LUMA:
    case CX_REG_FIELD1_CHROMA:
    case CX_REG_FIELD2_LUMA:
    case CX_REG_FIELD2_CHROMA:
      if (value >= CX_MEMORY_SIZE / ADDRESS_UNIT)
        vc_violation (card, "Flip to 0x%08x x 16, which is beyond decoder memory", value);
      if (address != CX_REG_FIELD2_CHROMA)
        break;
      self->host_owned = self->has_picture = self->flipped = TRUE;
      (*self->flips)++;
      vc_trace (card, "flip", "%d 0x%06x", card->output->field.parity,
          vc_register (card, CX_REG_FIELD1_LUMA) * ADDRESS_UNIT);
      break;
    case VC_REG_LUMA_WIDTH:
    case VC_REG_CHROMA_WIDTH:
    case VC_REG_LUMA_HEIGHT:
    case VC_REG_CHROMA_HEIGHT:
      if (!vc_high (value) || !vc_low (value))
        vc_violation (card, "Size of 0 in scaler register 0x%04x", address - CX_REGISTERS);
      break;
    default:
      break;
  }
}

void
vc_video_plane_transferred (VcVideoPlane *self, const VcTransfer *transfer)
{
  guint64 luma =
      CX_DECODER_MEMORY + (guint64) vc_register (self->card, CX_REG_FIELD1_LUMA) * ADDRESS_UNIT;

  self->hit |= self->host_owned && is_on (self) && transfer->address < luma + LUMA_SIZE &&
      transfer->address + transfer->size > luma;
  if (transfer->last) {
    *self->tears += self->hit;
    self->hit = FALSE;
  }
}

static void
check_geometry (VcVideoPlane *self)
{
  gint height = vc_picture_height (vc_output_is_50hz (self->card));
  VcGeometry geometry;
  const VcRect *window = &geometry.window;
  VcScaler scaler;

  vc_geometry_read (self->card, &geometry);
  if (window->x + window->width > VC_PICTURE_WIDTH || window->y < 0 ||
      window->y + window->height > height)
    vc_violation (self->card, "Video window of %dx%d at %d,%d runs off the screen", window->width,
        window->height, window->x, window->y);
  else if (!vc_scaler_init (&scaler, self->card, &geometry, 0))
    vc_violation (self->card, "Scaler source of %dx%d at %d,%d is outside its buffer",
        geometry.source.width, geometry.source.height, geometry.source.x, geometry.source.y);
}

void
vc_video_plane_end_field (VcVideoPlane *self, VcField *field)
{
  if (!self->host_owned || !is_on (self))
    return;
  if (self->flipped) {
    field->motion = VC_MOTION_FLIPPED;
    field->new_picture = TRUE;
    self->flipped = FALSE;
  }
  if (self->settled_fields <= SETTLING_FIELDS && self->settled_fields++ == SETTLING_FIELDS)
    check_geometry (self);
}

static void
fill (const VcLine *line, gint left, gint right, guint32 colour)
{
  left = MIN (left, VC_PICTURE_WIDTH);
  right = MIN (right, VC_PICTURE_WIDTH);
  for (gint plane = 0; plane < 3; plane++)
    memset (line->planes[plane] + left, (guint8) (colour >> (16 - 8 * plane)), right - left);
}

gboolean
vc_video_plane_draw (VcVideoPlane *self, const VcLine *top, gint height, gint parity)
{
  VcCard *card = self->card;
  guint32 surround = vc_register (card, VC_REG_SURROUND_COLOUR);
  guint32 area = vc_register (card, VC_REG_ACTIVE_AREA);
  gboolean swap = (vc_register (card, CX_REG_DISPLAY_MODE) & VC_MODE_SWAP_FIELDS) != 0;
  gboolean primed = vc_register (card, CX_REG_FIELD1_LUMA) != 0;
  /* Zeroes are green. */
  guint32 colour = primed || !is_on (self) ? vc_register (card, CX_REG_VIDEO_BLANK) : 0;
  VcGeometry geometry;
  const VcRect *window = &geometry.window;
  VcScaler scaler;
  gboolean drawn;

  vc_geometry_read (card, &geometry);
  drawn =
      self->has_picture && is_on (self) && vc_scaler_init (&scaler, card, &geometry, parity ^ swap);
  for (gint y = parity; y < height; y += 2) {
    gsize offset = (gsize) y * VC_PICTURE_WIDTH;
    VcLine line = { { top->planes[0] + offset, top->planes[1] + offset, top->planes[2] + offset } };

    if (y < window->y || y >= window->y + window->height) {
      fill (&line, 0, VC_PICTURE_WIDTH, surround);
    } else {
      fill (&line, 0, window->x, surround);
      if (drawn)
        vc_scaler_draw (&scaler, y, &line);
      else
        fill (&line, window->x, window->x + window->width, colour);
      fill (&line, window->x + window->width, VC_PICTURE_WIDTH, surround);
    }
    fill (&line, y < vc_high (area) ? vc_low (area) : 0, VC_PICTURE_WIDTH, VC_YUV_BLACK);
  }
  return drawn;
}
