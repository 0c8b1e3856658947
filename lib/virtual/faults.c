/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `fault` option: which faults there are, and when their time has come. */
#include "virtual/parts.h"

#define DEFAULT_SIGNAL_GAP (2 * CX_SECOND)
#define MAX_SECONDS 1e7

static const gchar *const fault_names[VC_FAULT_KINDS] = {
  [VC_FAULT_DMA_ERROR] = "dma-error",
  [VC_FAULT_DMA_ERROR_IRQ] = "dma-error-irq",
  [VC_FAULT_DMA_OFFSET] = "dma-offset",
  [VC_FAULT_LOST_IRQ] = "lost-irq",
  [VC_FAULT_LOST_DMA_IRQ] = "lost-dma-irq",
  [VC_FAULT_FIRMWARE_HANG] = "firmware-hang",
  [VC_FAULT_NO_SIGNAL] = "no-signal",
  [VC_FAULT_UNPLUG] = "unplug",
  [VC_FAULT_BAD_OFFSET] = "bad-offset",
  [VC_FAULT_BAD_SIZE] = "bad-size",
  [VC_FAULT_BAD_OSD_OFFSET] = "bad-osd-offset",
  [VC_FAULT_BAD_OSD_SIZE] = "bad-osd-size",
  [VC_FAULT_BAD_VBI_OFFSET] = "bad-vbi-offset",
  [VC_FAULT_BAD_VBI_SIZE] = "bad-vbi-size",
  [VC_FAULT_LOST_CHUNK] = "lost-chunk",
  [VC_FAULT_ENCODER_STALL] = "encoder-stall",
};

typedef struct {
  VcFault kind;
  gint64 time; /* of streaming */
  gint64 duration;
} Fault;

typedef struct VcFaults {
  GArray *waiting; /* of Fault; NULL until the option is given */
  VcTimer timer;
  VcTimer signal_timer;
  gboolean begun;
  gboolean has_streamed;
  gboolean counting;
  gint64 streamed; /* up to `since` */
  gint64 since;
} VcFaults;

/* Returns what follows the number, or NULL. */
static const gchar *
parse_seconds (const gchar *text, gint64 *time)
{
  gchar *end;
  gdouble seconds = g_ascii_strtod (text, &end);

  if (end == text || !(seconds >= 0 && seconds <= MAX_SECONDS))
    return NULL;
  *time = (gint64) (seconds * CX_SECOND);
  return end;
}

static gboolean
parse_fault (const gchar *text, Fault *fault)
{
  const gchar *at = strchr (text, '@');
  g_autofree gchar *name = at ? g_strndup (text, at - text) : NULL;
  const gchar *rest = at ? parse_seconds (at + 1, &fault->time) : NULL;

  if (!rest)
    return FALSE;
  fault->kind = 0;
  while (fault->kind < VC_FAULT_KINDS && !g_str_equal (name, fault_names[fault->kind]))
    fault->kind++;
  fault->duration = DEFAULT_SIGNAL_GAP;
  if (fault->kind == VC_FAULT_NO_SIGNAL && *rest == ':')
    rest = parse_seconds (rest + 1, &fault->duration);
  return fault->kind < VC_FAULT_KINDS && rest && *rest == '\0';
}

static void
set_syntax_error (const gchar *text, GError **error)
{
  g_autoptr (GString) kinds = g_string_new (fault_names[0]);

  for (gsize i = 1; i < VC_FAULT_KINDS; i++)
    g_string_append_printf (kinds, ", %s", fault_names[i]);
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card's fault cannot be \"%s\". Give KIND@SECONDS, several joined by +. "
      "The kinds are %s.",
      text, kinds->str);
}

GArray *
vc_faults_parse (const gchar *text, GError **error)
{
  g_auto (GStrv) items = g_strsplit (text, "+", -1);
  g_autoptr (GArray) faults = g_array_new (FALSE, FALSE, sizeof (Fault));

  for (gchar **item = items; *item; item++) {
    Fault fault;

    if (!parse_fault (*item, &fault)) {
      set_syntax_error (*item, error);
      return NULL;
    }
    g_array_append_val (faults, fault);
  }
  if (faults->len > 0)
    return g_steal_pointer (&faults);
  set_syntax_error (text, error);
  return NULL;
}

static gint64
get_streaming_time (const VcCard *card)
{
  const VcFaults *self = card->faults;

  return self->streamed + (self->counting ? card->now - self->since : 0);
}

static gboolean
take_fault (VcCard *card, VcFault kind, Fault *taken)
{
  VcFaults *self = card->faults;
  /* The host asks where OSD memory is before its first transfer. */
  const gboolean possible =
      self->begun || kind == VC_FAULT_BAD_OSD_OFFSET || kind == VC_FAULT_BAD_OSD_SIZE;

  for (guint i = 0; possible && self->waiting && i < self->waiting->len; i++) {
    *taken = g_array_index (self->waiting, Fault, i);
    if (taken->kind == kind && taken->time <= get_streaming_time (card)) {
      g_array_remove_index (self->waiting, i);
      ++*card->parts->count.faults;
      vc_trace (card, "fault", "%s", fault_names[kind]);
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
vc_fault_take (VcCard *card, VcFault kind)
{
  Fault fault;

  return take_fault (card, kind, &fault);
}

guint32
vc_fault_spoil (VcCard *card, VcFault kind, guint32 value)
{
  static const guint32 among_pictures = 0x200000;
  const guint32 nonsense[] = { 0xFFFFFFFC, CX_MEMORY_SIZE - 16,
    kind == VC_FAULT_BAD_OSD_OFFSET ? among_pictures : 0x7FFFFFFC };

  if (!vc_fault_take (card, kind))
    return value;
  return nonsense[*card->parts->count.faults % G_N_ELEMENTS (nonsense)];
}

/* Arms the timer for the faults that strike by themselves. The others wait for their occasion. */
static void
schedule (VcCard *card)
{
  VcFaults *self = card->faults;
  gint64 next = G_MAXINT64;

  for (guint i = 0; self->waiting && i < self->waiting->len; i++) {
    const Fault *fault = &g_array_index (self->waiting, Fault, i);

    if (fault->kind == VC_FAULT_FIRMWARE_HANG || fault->kind == VC_FAULT_NO_SIGNAL ||
        fault->kind == VC_FAULT_UNPLUG)
      next = MIN (next, fault->time);
  }
  if (self->counting && next != G_MAXINT64)
    vc_timer_set (card, &self->timer, card->now + next - get_streaming_time (card));
  else if (self->timer.armed)
    vc_timer_cancel (card, &self->timer);
}

static void
strike (VcCard *card)
{
  Fault fault;

  if (take_fault (card, VC_FAULT_NO_SIGNAL, &fault)) {
    vc_set_signal_lost (card, VC_SIGNAL_FAULT, TRUE);
    vc_timer_set (card, &card->faults->signal_timer, card->now + fault.duration);
  }
  if (vc_fault_take (card, VC_FAULT_FIRMWARE_HANG))
    vc_firmware_hang (card);
  if (vc_fault_take (card, VC_FAULT_UNPLUG)) {
    card->parts->unplugged = TRUE;
    vc_firmware_hang (card);
    vc_irq_update_line (card);
  }
  schedule (card);
}

static void
restore_signal (VcCard *card)
{
  vc_set_signal_lost (card, VC_SIGNAL_FAULT, FALSE);
}

/* A card that shows overlays need never stream, so their time on screen counts too. */
void
vc_faults_pace_changed (VcCard *card)
{
  VcFaults *self = card->faults;
  VcPace pace = vc_clock_get_pace (card);
  gboolean streaming = pace >= VC_PACE_STREAM;
  gboolean overlaid = pace == VC_PACE_STEADY && *vc_stat (card, "osd-bytes") > 0;

  self->streamed = get_streaming_time (card);
  self->since = card->now;
  self->has_streamed |= self->begun && streaming;
  self->counting = self->begun && (streaming || overlaid || !self->has_streamed);
  schedule (card);
}

void
vc_faults_begin (VcCard *card)
{
  if (card->faults->begun)
    return;
  card->faults->begun = TRUE;
  vc_faults_pace_changed (card);
}

void
vc_faults_create (VcCard *card)
{
  card->faults = g_new0 (VcFaults, 1);
  vc_timer_init (card, &card->faults->timer, strike);
  vc_timer_init (card, &card->faults->signal_timer, restore_signal);
}

void
vc_faults_configure (VcCard *card)
{
  if (!card->options.fault || card->faults->waiting)
    return;
  card->faults->waiting = vc_faults_parse (card->options.fault, NULL);
  schedule (card);
}

void
vc_faults_destroy (VcCard *card)
{
  g_clear_pointer (&card->faults->waiting, g_array_unref);
  g_clear_pointer (&card->faults, g_free);
}
