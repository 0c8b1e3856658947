/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/demux-private.h"

#include "mpeg/ts.h"
#include "playback/stream/sequence.h"

#include <string.h>

#define SIGNATURE_SIZE 12
#define ELEMENTARY_PIECE_SIZE 4096
/* A sequence header means elementary video only if no container shows itself soon after: within the
 * longest packet, or the longest usual one if the input starts with that header. */
#define ELEMENTARY_PROOF CX_PES_MAX_SIZE
#define ELEMENTARY_PROOF_AT_START 4096

typedef struct {
  guint64 offset;
  gint64 time;
} Label;

struct CxDemux {
  guint program;
  CxDemuxReport report;

  GByteArray *buffer;
  CxInput input; /* the end of `buffer` */
  GArray *labels;
  gint64 label;

  gsize examined; /* bytes of `input` at which no container starts */
  gboolean has_sequence;

  CxProgramDemux program_demux;
  CxTransportDemux *transport_demux;
};

void
cx_report_refusal (CxDemuxReport *report, gboolean hopeless, const gchar *format, ...)
{
  va_list arguments;

  if (report->hopeless)
    return;
  g_free (report->refusal);
  va_start (arguments, format);
  report->refusal = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  report->hopeless = hopeless;
}

void
cx_report_foreign_video (CxDemuxReport *report, gboolean hopeless, const gchar *codec)
{
  cx_report_refusal (report, hopeless,
      "The video is %s, but the card decodes only MPEG-1 and MPEG-2. " CX_SOFTWARE_REMEDY, codec);
}

CxDemux *
cx_demux_new (guint program)
{
  CxDemux *self = g_new0 (CxDemux, 1);

  self->program = program;
  self->buffer = g_byte_array_sized_new (ELEMENTARY_PIECE_SIZE);
  self->labels = g_array_new (FALSE, FALSE, sizeof (Label));
  cx_demux_restart (self, 0, &(CxStreamChoice){ 0 });
  return self;
}

void
cx_demux_free (CxDemux *self)
{
  g_clear_pointer (&self->transport_demux, cx_transport_free);
  g_byte_array_unref (self->buffer);
  g_array_unref (self->labels);
  g_free (self->report.refusal);
  g_free (self);
}

void
cx_demux_restart (CxDemux *self, guint64 offset, const CxStreamChoice *choice)
{
  g_clear_pointer (&self->transport_demux, cx_transport_free);
  g_free (self->report.refusal);
  *self = (CxDemux){
    .program = self->program,
    .report = { .choice = *choice },
    .buffer = g_byte_array_set_size (self->buffer, 0),
    .input = { .data = self->buffer->data, .offset = offset },
    .labels = g_array_set_size (self->labels, 0),
    .label = CX_NO_TIME,
  };
}

void
cx_demux_push (CxDemux *self, const guint8 *data, gsize size, gint64 label)
{
  if (size == 0)
    return;
  if (label != CX_NO_TIME)
    g_array_append_vals (self->labels, &(Label){ self->input.offset + self->input.size, label }, 1);
  g_byte_array_remove_range (self->buffer, 0, self->buffer->len - self->input.size);
  g_byte_array_append (self->buffer, data, size);
  self->input.data = self->buffer->data;
  self->input.size = self->buffer->len;
}

void
cx_demux_finish (CxDemux *self)
{
  self->input.finished = TRUE;
}

const CxDemuxReport *
cx_demux_get_report (const CxDemux *self)
{
  return &self->report;
}

/* These may hold MPEG video, which would pass for a damaged elementary stream. */
static void
refuse_other_containers (CxDemux *self)
{
  static const struct {
    gsize offset;
    const gchar *signature;
    const gchar *name;
  } others[] = {
    { 4, "ftyp", "an MP4 or QuickTime" },
    { 4, "moov", "a QuickTime" },
    { 0, "\x1A\x45\xDF\xA3", "a Matroska or WebM" },
    { 8, "AVI ", "an AVI" },
    { 0, "OggS", "an Ogg" },
    { 0, "\x30\x26\xB2\x75", "an ASF" },
    { 0, "FLV\x01", "an FLV" },
    { 0, "\x06\x0E\x2B\x34", "an MXF" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (others); i++) {
    if (memcmp (self->input.data + others[i].offset, others[i].signature, 4) == 0) {
      cx_report_refusal (&self->report, TRUE,
          "This is %s file, not an MPEG program, transport or video stream. " CX_SOFTWARE_REMEDY,
          others[i].name);
    }
  }
}

static void
drop_examined (CxDemux *self)
{
  cx_input_skip (&self->input, self->examined);
  self->examined = 0;
}

/* Looks at the first byte not yet examined. Returns FALSE if it takes more input to tell. */
static gboolean
examine (CxDemux *self)
{
  CxInput rest = self->input;

  cx_input_skip (&rest, self->examined);
  if (rest.size < SIGNATURE_SIZE)
    return FALSE;
  if (rest.data[0] != 0 && rest.data[0] != CX_TS_SYNC)
    return TRUE;

  const gboolean transport = rest.data[0] == CX_TS_SYNC;
  const CxParseResult result = transport ? cx_transport_check (&rest) : cx_program_check (&rest);

  if (result == CX_PARSE_OK) {
    self->report.choice.container = transport ? CX_CONTAINER_TRANSPORT : CX_CONTAINER_PROGRAM;
    drop_examined (self);
    return FALSE;
  }
  if (result == CX_PARSE_SHORT && !rest.finished)
    return FALSE;
  if (!self->has_sequence && cx_sequence_starts_at (rest.data, rest.size)) {
    self->has_sequence = TRUE;
    drop_examined (self);
  }
  return TRUE;
}

static void
detect_container (CxDemux *self)
{
  if (self->input.offset == 0 && self->examined == 0 && self->input.size >= SIGNATURE_SIZE)
    refuse_other_containers (self);
  if (self->report.hopeless)
    return;

  gboolean proven = FALSE;

  while (!proven && examine (self)) {
    self->examined++;
    proven = self->has_sequence &&
        self->examined > (self->input.offset == 0 ? ELEMENTARY_PROOF_AT_START : ELEMENTARY_PROOF);
  }
  if (self->report.choice.container != CX_CONTAINER_UNKNOWN)
    return;
  if (proven || (self->has_sequence && self->input.finished)) {
    self->report.choice.container = CX_CONTAINER_ELEMENTARY;
  } else if (!self->has_sequence) {
    const gchar *codec = cx_name_foreign_video (self->input.data, self->input.size);

    if (codec && !self->report.refusal)
      cx_report_foreign_video (&self->report, FALSE, codec);
    drop_examined (self);
  }
}

/* Moves on to the label in force at `offset`. Returns whether it is a new one. */
static gboolean
advance_label (CxDemux *self, guint64 offset)
{
  guint passed = 0;

  while (passed < self->labels->len && g_array_index (self->labels, Label, passed).offset <= offset)
    self->label = g_array_index (self->labels, Label, passed++).time;
  if (passed > 0)
    g_array_remove_range (self->labels, 0, passed);
  return passed > 0;
}

static gboolean
next_elementary (CxDemux *self, CxPacket *packet)
{
  CxInput *input = &self->input;

  if (input->size == 0)
    return FALSE;
  packet->kind = CX_PACKET_VIDEO;
  packet->continues = !advance_label (self, input->offset);
  packet->label = self->label;
  packet->bare = TRUE;
  packet->offset = input->offset;
  packet->payload = input->data;
  packet->size = MIN (input->size, ELEMENTARY_PIECE_SIZE);
  if (self->labels->len > 0)
    packet->size =
        MIN (packet->size, g_array_index (self->labels, Label, 0).offset - input->offset);
  cx_input_skip (input, packet->size);
  return TRUE;
}

gboolean
cx_demux_next (CxDemux *self, CxPacket *packet)
{
  gboolean found = FALSE;

  if (self->report.choice.container == CX_CONTAINER_UNKNOWN)
    detect_container (self);
  *packet = (CxPacket){ .kind = CX_PACKET_OTHER, .pts = CX_PTS_NONE };
  switch (self->report.choice.container) {
    case CX_CONTAINER_UNKNOWN:
      break;
    case CX_CONTAINER_ELEMENTARY:
      return next_elementary (self, packet);
    case CX_CONTAINER_PROGRAM:
      found = cx_program_next (&self->program_demux, &self->input, &self->report, packet);
      break;
    case CX_CONTAINER_TRANSPORT:
      if (!self->transport_demux)
        self->transport_demux = cx_transport_new (self->program);
      found = cx_transport_next (self->transport_demux, &self->input, &self->report, packet);
      break;
  }
  if (self->input.offset > 0)
    advance_label (self, self->input.offset - 1);
  packet->label = self->label;
  return found;
}
