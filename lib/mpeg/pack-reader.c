/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/pack-reader.h"

/* The pack that was held back often lacks only the next one's header, and seldom more than this. */
#define FIRST_TOP_UP_SIZE 32
#define TOP_UP_SIZE 4096

void
cx_pack_reader_init (CxPackReader *self, CxPackFunc func, gpointer user_data)
{
  *self = (CxPackReader){ func, user_data, g_byte_array_new () };
}

void
cx_pack_reader_clear (CxPackReader *self)
{
  g_clear_pointer (&self->carry, g_byte_array_unref);
}

gboolean
cx_ps_next_unit (const guint8 *data, gsize size, gsize *at, CxPsUnit *unit)
{
  CxParseResult result;

  while ((result = cx_ps_parse (data + *at, size - *at, unit)) == CX_PARSE_INVALID) {
    const guint8 *next = cx_find_start_code (data + *at + 1, data + size);

    *at = next ? (gsize) (next - data) : size - MIN (size - *at - 1, CX_START_CODE_SIZE - 1);
  }
  return result == CX_PARSE_OK;
}

/* The size of the pack at `data`, or 0 if its end has not come yet. */
static gsize
measure_pack (const guint8 *data, gsize size)
{
  const gsize limit = MIN (size, CX_MAX_PACK_SIZE);
  CxPsUnit unit;
  gsize at = 0;

  for (; cx_ps_next_unit (data, limit, &at, &unit); at += unit.size) {
    if (unit.code == CX_CODE_PACK && at > 0)
      return at;
  }
  return limit == CX_MAX_PACK_SIZE ? at : 0;
}

static gsize
hand_out_packs (CxPackReader *self, const guint8 *data, gsize size)
{
  gsize used = 0;

  for (gsize pack; (pack = measure_pack (data + used, size - used)) > 0; used += pack)
    self->func (self->user_data, data + used, pack);
  return used;
}

void
cx_pack_reader_feed (CxPackReader *self, const guint8 *data, gsize size)
{
  GByteArray *carry = self->carry;

  for (gsize most = FIRST_TOP_UP_SIZE; carry->len > 0 && size > 0; most = TOP_UP_SIZE) {
    const gsize held = carry->len;
    gsize taken = MIN (size, most);

    g_byte_array_append (carry, data, taken);
    const gsize used = hand_out_packs (self, carry->data, carry->len);
    if (used >= held) {
      taken = used - held;
      g_byte_array_set_size (carry, 0);
    } else {
      g_byte_array_remove_range (carry, 0, used);
    }
    data += taken;
    size -= taken;
  }
  if (size > 0) {
    const gsize used = hand_out_packs (self, data, size);

    g_byte_array_append (carry, data + used, size - used);
  }
}

void
cx_pack_reader_flush (CxPackReader *self, gboolean whole_packets)
{
  const GByteArray *carry = self->carry;
  gsize size = whole_packets ? 0 : carry->len;
  CxPsUnit unit;

  for (gsize at = size; at < carry->len && cx_ps_next_unit (carry->data, carry->len, &at, &unit);) {
    at += unit.size;
    if (unit.code != CX_CODE_PACK)
      size = at;
  }
  if (size > 0)
    self->func (self->user_data, carry->data, size);
  g_byte_array_set_size (self->carry, 0);
}
