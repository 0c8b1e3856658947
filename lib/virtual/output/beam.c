/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/beam.h"

enum {
  SAFE_LINES = 100, /* for SET_STANDARD */
  ALIGNED_FIELDS = 0x110,
};

/* A host that was descheduled between its look and its command has done nothing wrong. */
#define LOOK_VALIDITY (2 * CX_SECOND)
/* The wall time that a field waits for the host to look at it, and then to act on it. */
#define VSYNC_PATIENCE (250 * CX_MSEC)
#define REACTION_TIME (4 * CX_MSEC)

struct VcBeam {
  VcCard *card;
  guint64 fields;
  gint64 field_start;
  gboolean vsync_unseen;
  gint64 last_safe_look;
  guint64 *late_changes;
};

VcBeam *
vc_beam_new (VcCard *card)
{
  VcBeam *self = g_new0 (VcBeam, 1);

  self->card = card;
  self->last_safe_look = -LOOK_VALIDITY;
  self->late_changes = vc_stat (card, "late-standard-changes");
  return self;
}

gint64
vc_beam_begin_field (VcBeam *self, VcField *field)
{
  VcCard *card = self->card;
  gboolean is_50hz = vc_output_is_50hz (card);
  gboolean missed = self->vsync_unseen;
  /* Ten fields hold a whole number of samples, and six a whole number of ns. */
  gint64 phase = (gint64) (++self->fields % 30);
  gint64 ten_fields = is_50hz ? VC_SOUND_RATE / 5 : VC_SOUND_RATE * 1001 / 6000;

  *field = (VcField){
    .is_50hz = is_50hz,
    .parity = (gint) (phase % 2),
    .first_field = field->first_field,
    .sample_count = (phase + 1) * ten_fields / 10 - phase * ten_fields / 10,
  };

  /* A real vsync is gone after one line. This one lasts for the field, since the host is no
   * real-time system; a masked one, which nobody could catch, is left out. */
  self->field_start = card->now;
  self->vsync_unseen = !(vc_register (card, CX_REG_IRQ_MASK) & CX_IRQ_VSYNC);
  vc_irq_clear (card, CX_IRQ_VSYNC);
  if (self->vsync_unseen)
    vc_irq_raise (card, CX_IRQ_VSYNC);
  /* A busy machine could see every other field only, and never flip. A dead host stops nothing. */
  if (self->vsync_unseen && !missed)
    vc_timer_hold (card, &card->output->timer, VSYNC_PATIENCE);

  return vc_frames_to_time (phase + 1, is_50hz) / 2 - vc_frames_to_time (phase, is_50hz) / 2;
}

static gint
get_first_field_lines (gboolean is_50hz)
{
  return is_50hz ? 312 : 262;
}

/* From 1. */
static gint
get_line_in_field (const VcBeam *self)
{
  const VcField *field = &self->card->output->field;
  gint64 line_time = field->is_50hz ? 64000 : 63556;
  gint64 line = 1 + (self->card->now - self->field_start) / line_time;

  return (gint) MIN (line, get_first_field_lines (field->is_50hz) + field->parity);
}

static gint
get_line_in_frame (const VcBeam *self)
{
  const VcField *field = &self->card->output->field;

  return get_line_in_field (self) + field->parity * get_first_field_lines (field->is_50hz);
}

/* The time that the host takes to get to its interrupt handler does not count. */
static void
see_vsync (VcBeam *self)
{
  VcCard *card = self->card;

  self->vsync_unseen = FALSE;
  self->field_start = card->now;
  vc_timer_hold (card, &card->output->timer,
      vc_waits_for_host (card) ? 0 : (gint64) (REACTION_TIME / MAX (card->options.speed, 1)));
}

guint32
vc_beam_read_position (VcBeam *self)
{
  gint line;

  if (self->vsync_unseen)
    see_vsync (self);

  line = get_line_in_frame (self);
  if (line < SAFE_LINES)
    self->last_safe_look = self->card->now;
  return vc_halves (line, self->card->output->field.parity);
}

gboolean
vc_beam_is_between (const VcBeam *self, gint first, gint last)
{
  gint parity = self->card->output->field.parity;
  gint next = 2 * (get_line_in_field (self) - VC_FIRST_PICTURE_LINE) + parity;

  /* One of this field's lines in the range has been sent, and one has not. */
  return next - 2 >= first && next <= last;
}

void
vc_beam_set_norm (VcBeam *self, gboolean is_50hz)
{
  VcCard *card = self->card;

  vc_register_switch (card, CX_REG_DISPLAY_MODE, VC_MODE_50HZ, is_50hz);
  vc_register_set (card, VC_REG_SCREEN_SHIFT, is_50hz ? 0x1010111D : 0x00101111);
  vc_register_set (card, VC_REG_FIELD_ALIGNMENT, ALIGNED_FIELDS);
  vc_register_set (card, VC_REG_OSD_FIRST_LINE, vc_top_lines (is_50hz));
  vc_register_set (
      card, VC_REG_ACTIVE_AREA, vc_halves (vc_picture_height (is_50hz), VC_PICTURE_WIDTH));
}

void
vc_beam_check_norm_change (VcBeam *self)
{
  gint line = get_line_in_frame (self);

  if (line < SAFE_LINES)
    return;
  (*self->late_changes)++;
  if (self->card->now - self->last_safe_look >= LOOK_VALIDITY)
    vc_violation (self->card,
        "SET_STANDARD at line %d, without waiting for the first %d lines of a frame", line,
        SAFE_LINES);
}
