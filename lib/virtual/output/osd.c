/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/osd.h"

#include "virtual/output/beam.h"
#include "virtual/output/blitter.h"
#include "virtual/output/osd-mixer.h"
#include "virtual/output/tv.h"

enum {
  MEMORY_START = 0x510000,
  MEMORY_SIZE = 1704960,
  LARGEST_STRIDE = 4092,
  COORDINATE_MASK = 0xFFF,
};

struct VcOsd {
  VcCard *card;
  guint32 palette[256];

  /* The firmware's own state. */
  guint32 address;
  guint32 stride; /* pixels */
  guint32 left;   /* within the buffer */
  guint32 content_index;

  /* The screen lines that the transfer under way has changed. */
  gint first_changed;
  gint last_changed;

  guint64 *bytes;
  guint64 *visible_writes;
  guint64 *tears;
  guint64 *late_pans;
};

VcOsd *
vc_osd_new (VcCard *card)
{
  VcOsd *self = g_new0 (VcOsd, 1);

  self->card = card;
  self->first_changed = G_MAXINT;
  self->bytes = vc_stat (card, "osd-bytes");
  self->visible_writes = vc_stat (card, "osd-visible-writes");
  self->tears = vc_stat (card, "osd-tears");
  self->late_pans = vc_stat (card, "osd-late-pans");
  return self;
}

static gboolean
mode_has (const VcOsd *self, guint32 bit)
{
  return (vc_register (self->card, CX_REG_OSD_MODE) & bit) != 0;
}

static VcOsdFormat
get_format (const VcOsd *self)
{
  return vc_register (self->card, CX_REG_OSD_MODE) & VC_OSD_FORMAT_MASK;
}

static guint
get_pixel_size (const VcOsd *self)
{
  guint storage = vc_register (self->card, CX_REG_OSD_MODE) >> VC_OSD_STORAGE_SHIFT & 3;

  return storage == 3 ? 4 : MAX (storage, 1);
}

static VcRect
get_window (const VcOsd *self)
{
  guint32 from = vc_register (self->card, CX_REG_OSD_TOP_LEFT);
  guint32 to = vc_register (self->card, CX_REG_OSD_BOTTOM_RIGHT);
  gint x = vc_low (from) & COORDINATE_MASK;
  gint y = vc_high (from) & COORDINATE_MASK;

  return (
      VcRect){ x, y, (vc_low (to) & COORDINATE_MASK) - x, (vc_high (to) & COORDINATE_MASK) - y };
}

gboolean
vc_osd_is_on (const VcOsd *self)
{
  return (vc_register (self->card, CX_REG_DISPLAY_MODE) & VC_MODE_OSD_ON) != 0;
}

/* FALSE if nothing is shown. */
static gboolean
get_view (const VcOsd *self, gint screen_height, VcOsdView *view)
{
  const VcCard *card = self->card;
  guint32 lines = vc_register (card, VC_REG_OSD_LINES);
  VcRect *window = &view->window;

  *view = (VcOsdView){
    .window = get_window (self),
    .stride = (vc_register (card, VC_REG_OSD_STRIDE) & 0xFFF) * 4,
    .pixel_size = get_pixel_size (self),
    .format = get_pixel_size (self) == 1 ? VC_OSD_INDEXED : get_format (self),
    .palette = self->palette,
    .is_yuv = mode_has (self, VC_OSD_YUV),
    .local_alpha = mode_has (self, VC_OSD_LOCAL_ALPHA),
    .global_alpha =
        mode_has (self, VC_OSD_GLOBAL_ALPHA) ? vc_register (card, VC_REG_OSD_ALPHA) : 255,
    .has_key = mode_has (self, VC_OSD_KEY),
    .key = vc_register (card, VC_REG_OSD_KEY),
    .flicker_filter = (gboolean) (vc_register (card, VC_REG_OSD_FILTER) & 1),
  };
  view->first_pixel = CX_DECODER_MEMORY +
      (self->address + vc_register (card, CX_REG_OSD_PAN) + vc_high (lines) * view->stride +
          self->left * view->pixel_size) %
          CX_MEMORY_SIZE;
  window->width = MIN (window->width, VC_PICTURE_WIDTH - window->x);
  window->height = MIN (MIN (window->height, vc_low (lines)), screen_height - window->y);
  return vc_osd_is_on (self) && window->width > 0 && window->height > 0;
}

static gboolean
get_view_on_air (const VcOsd *self, VcOsdView *view)
{
  return get_view (self, vc_picture_height (self->card->output->field.is_50hz), view);
}

static guint32
get_extent (const VcOsdView *view)
{
  return (view->window.height - 1) * view->stride + view->window.width * view->pixel_size;
}

gboolean
vc_osd_draw (VcOsd *self, const VcLine *top, gint height, gint parity)
{
  VcOsdView view;
  const guint8 *pixels;

  if (!get_view (self, height, &view))
    return FALSE;
  pixels = vc_memory (self->card, view.first_pixel, get_extent (&view) + sizeof (guint32));
  return pixels && vc_osd_mix (&view, pixels, top, parity);
}

static void
update_stride (VcOsd *self)
{
  vc_register_set (self->card, VC_REG_OSD_STRIDE, self->stride * get_pixel_size (self) / 4);
}

static void
set_format (VcOsd *self, guint32 format)
{
  guint32 storage = format == VC_OSD_INDEXED ? 1 : format == VC_OSD_ARGB8888 ? 3 : 2;

  if (format > VC_OSD_ARGB8888) {
    vc_violation (self->card, "OSD pixel format %u does not exist", format);
    return;
  }
  vc_register_switch (
      self->card, CX_REG_OSD_MODE, VC_OSD_FORMAT_MASK | 3 << VC_OSD_STORAGE_SHIFT, FALSE);
  vc_register_switch (self->card, CX_REG_OSD_MODE, format | storage << VC_OSD_STORAGE_SHIFT, TRUE);
  update_stride (self);
}

void
vc_osd_boot (VcOsd *self)
{
  VcCard *card = self->card;

  memset (self->palette, 0, sizeof self->palette);
  self->address = MEMORY_START;
  self->stride = VC_PICTURE_WIDTH;
  self->left = self->content_index = 0;
  vc_register_set (card, CX_REG_OSD_MODE, VC_OSD_FIXED_BITS);
  vc_register_set (card, VC_REG_OSD_LINES, VC_PICTURE_MAX_HEIGHT);
  vc_register_set (card, VC_REG_OSD_ALPHA, 255);
  vc_register_set (
      card, CX_REG_OSD_BOTTOM_RIGHT, vc_halves (vc_picture_height (FALSE), VC_PICTURE_WIDTH));
  set_format (self, VC_OSD_ARGB8888);
}

static void
check_window (VcOsd *self)
{
  VcRect window = get_window (self);

  if (window.width < 0 || window.height < 0 || window.x + window.width > VC_PICTURE_WIDTH ||
      window.y + window.height > vc_picture_height (vc_output_is_50hz (self->card)))
    vc_violation (self->card, "OSD window of %dx%d at %d,%d runs off the screen", window.width,
        window.height, window.x, window.y);
  else if (window.width * get_pixel_size (self) % 4)
    vc_violation (self->card, "OSD width of %d pixels does not fill whole words", window.width);
}

static gboolean
check_stride (VcOsd *self, guint32 pixels)
{
  guint64 bytes = (guint64) pixels * get_pixel_size (self);

  if (bytes > 0 && bytes <= LARGEST_STRIDE && bytes % 4 == 0)
    return TRUE;
  vc_violation (self->card,
      "OSD stride of %" G_GUINT64_FORMAT " bytes is not a multiple of 4 up to %d", bytes,
      LARGEST_STRIDE);
  return FALSE;
}

static void
set_buffer (VcOsd *self, const guint32 *data)
{
  guint64 size = (guint64) data[1] * get_pixel_size (self) * data[2];

  if (!check_stride (self, data[1]))
    return;
  if (data[0] < MEMORY_START || data[0] + size > MEMORY_START + MEMORY_SIZE) {
    vc_violation (self->card,
        "OSD buffer of %" G_GUINT64_FORMAT " bytes at 0x%06x runs out of OSD memory", size,
        data[0]);
    return;
  }
  self->address = data[0];
  self->stride = data[1];
  self->left = data[3];
  vc_register_set (self->card, VC_REG_OSD_LINES, vc_halves (data[4], data[2]));
  update_stride (self);
}

static void
set_on (VcOsd *self, gboolean on)
{
  if (on)
    check_stride (self, self->stride);
  else if (vc_osd_is_on (self))
    vc_tv_keep (self->card->output->tv);
  vc_register_switch (self->card, CX_REG_DISPLAY_MODE, VC_MODE_OSD_ON, on);
}

static void
note_pan (VcOsd *self, guint32 previous)
{
  VcOsdView view;

  if (vc_register (self->card, CX_REG_OSD_PAN) != previous && get_view_on_air (self, &view))
    *self->late_pans += vc_beam_is_between (
        self->card->output->beam, view.window.y, view.window.y + view.window.height - 1);
}

static void
pan (VcOsd *self, guint32 x, guint32 y)
{
  guint32 previous = vc_register (self->card, CX_REG_OSD_PAN);

  vc_register_set (self->card, CX_REG_OSD_PAN, (y * self->stride + x) * get_pixel_size (self));
  note_pan (self, previous);
}

static gboolean
run_setter (VcOsd *self, CxCommandCode code, const guint32 *data)
{
  VcCard *card = self->card;

  switch (code) {
    case CX_OSD_SET_PIXEL_FORMAT:
      set_format (self, data[0]);
      break;
    case CX_OSD_SET_STATE:
      set_on (self, data[0] != 0);
      break;
    case CX_OSD_SET_OSD_COORDS:
      set_buffer (self, data);
      break;
    case CX_OSD_SET_SCREEN_COORDS:
      vc_register_set (card, CX_REG_OSD_TOP_LEFT, vc_halves (data[1], data[0]));
      vc_register_set (card, CX_REG_OSD_BOTTOM_RIGHT, vc_halves (data[3], data[2]));
      check_window (self);
      break;
    case CX_OSD_SET_GLOBAL_ALPHA:
      vc_register_switch (card, CX_REG_OSD_MODE, VC_OSD_GLOBAL_ALPHA, data[0] != 0);
      vc_register_set (card, VC_REG_OSD_ALPHA, data[1] & 0xFF);
      vc_register_switch (card, CX_REG_OSD_MODE, VC_OSD_LOCAL_ALPHA, data[2] == 0);
      break;
    case CX_OSD_SET_BLEND_COORDS:
      pan (self, data[0], data[1]);
      break;
    case CX_OSD_SET_FLICKER_STATE:
      vc_register_switch (card, VC_REG_OSD_FILTER, 1, data[0] != 0);
      break;
    case CX_OSD_SET_CHROMA_KEY:
      vc_register_switch (card, CX_REG_OSD_MODE, VC_OSD_KEY, data[0] != 0);
      vc_register_set (card, VC_REG_OSD_KEY, data[1]);
      break;
    case CX_OSD_SET_ALPHA_CONTENT_INDEX:
      self->content_index = data[0] & 15;
      break;
    default:
      return FALSE;
  }
  return TRUE;
}

static gboolean
run_getter (const VcOsd *self, CxCommandCode code, guint32 *data)
{
  const VcCard *card = self->card;
  VcRect window = get_window (self);

  switch (code) {
    case CX_OSD_GET_FRAMEBUFFER:
      data[0] = vc_fault_spoil (self->card, VC_FAULT_BAD_OSD_OFFSET, MEMORY_START);
      data[1] = vc_fault_spoil (self->card, VC_FAULT_BAD_OSD_SIZE, MEMORY_SIZE);
      break;
    case CX_OSD_GET_PIXEL_FORMAT:
      data[0] = get_format (self);
      break;
    case CX_OSD_GET_STATE:
      data[0] = vc_osd_is_on (self) | mode_has (self, VC_OSD_GLOBAL_ALPHA) << 1 |
          mode_has (self, VC_OSD_LOCAL_ALPHA) << 2 | get_format (self) << 3;
      break;
    case CX_OSD_GET_OSD_COORDS:
      data[0] = self->address;
      data[1] = self->stride;
      data[2] = vc_low (vc_register (card, VC_REG_OSD_LINES));
      data[3] = self->left;
      data[4] = vc_high (vc_register (card, VC_REG_OSD_LINES));
      break;
    case CX_OSD_GET_SCREEN_COORDS:
      data[0] = window.x;
      data[1] = window.y;
      data[2] = window.x + window.width;
      data[3] = window.y + window.height;
      break;
    case CX_OSD_GET_GLOBAL_ALPHA:
      data[0] = mode_has (self, VC_OSD_GLOBAL_ALPHA);
      data[1] = vc_register (card, VC_REG_OSD_ALPHA) & 0xFF;
      break;
    case CX_OSD_GET_FLICKER_STATE:
      data[0] = vc_register (card, VC_REG_OSD_FILTER) & 1;
      break;
    case CX_OSD_GET_ALPHA_CONTENT_INDEX:
      data[0] = self->content_index;
      break;
    default:
      return FALSE;
  }
  return TRUE;
}

gboolean
vc_osd_command (VcOsd *self, CxCommand *command)
{
  return run_setter (self, command->code, command->data) ||
      run_getter (self, command->code, command->data) || vc_blitter_command (self->card, command);
}

void
vc_osd_write_register (VcOsd *self, guint32 address, guint32 value, guint32 previous)
{
  switch (address) {
    case CX_REG_OSD_MODE:
      if ((value & (0xFFFF0000 | VC_OSD_FIXED_BITS)) != VC_OSD_FIXED_BITS)
        vc_violation (
            self->card, "0x%08x in register 0x2A00 changes bits that must be kept", value);
      break;
    case CX_REG_OSD_BOTTOM_RIGHT:
      check_window (self);
      break;
    case CX_REG_OSD_PAN:
      note_pan (self, previous);
      break;
    case CX_REG_OSD_PALETTE_COLOUR:
      self->palette[vc_register (self->card, CX_REG_OSD_PALETTE_INDEX) & 0xFF] = value;
      break;
    case VC_REG_OSD_SHIFT:
      if ((value & 0xFFF) != 0 && ((value & 0xFFF) < 0x770 || (value & 0xFFF) > 0x7FF))
        vc_violation (self->card, "0x%08x in register 0x28A4 corrupts the OSD", value);
      break;
    default:
      break;
  }
}

void
vc_osd_memory_written (VcOsd *self, guint32 address, guint32 size)
{
  guint32 from = MAX (address, CX_DECODER_MEMORY + MEMORY_START);
  guint32 to = MIN (address + size, CX_DECODER_MEMORY + MEMORY_START + MEMORY_SIZE);

  if (from < to)
    *self->bytes += to - from;
}

static void
note_changed_lines (VcOsd *self, const VcTransfer *transfer)
{
  VcOsdView view;
  guint32 from;
  guint32 to;

  if (!get_view_on_air (self, &view) || view.stride == 0)
    return;
  from = MAX (transfer->address, view.first_pixel);
  to = MIN (transfer->address + transfer->size, view.first_pixel + get_extent (&view));
  if (from >= to)
    return;
  self->first_changed =
      MIN (self->first_changed, view.window.y + (gint) ((from - view.first_pixel) / view.stride));
  self->last_changed =
      MAX (self->last_changed, view.window.y + (gint) ((to - 1 - view.first_pixel) / view.stride));
}

void
vc_osd_transferred (VcOsd *self, const VcTransfer *transfer)
{
  note_changed_lines (self, transfer);
  if (!transfer->last || self->first_changed == G_MAXINT)
    return;
  (*self->visible_writes)++;
  *self->tears +=
      vc_beam_is_between (self->card->output->beam, self->first_changed, self->last_changed);
  self->first_changed = G_MAXINT;
  self->last_changed = 0;
}
