/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ivtv's private packets, and the blocks that the digitisers leave in card memory. */
#include "direct/vbi-block.h"
#include "fuzz.h"
#include "vbi/ivtv-packet.h"

#include <string.h>

#define FORMATS 8

static CxVbiFormat
get_format (guint number)
{
  return (CxVbiFormat){ number & 1 ? CX_DIGITISER_CX2584X : CX_DIGITISER_SAA7115, (number & 2) != 0,
    (number & 4) != 0 };
}

/* What has been parsed survives being packed, though perhaps in another order. */
static void
check_lines (const Cx2341xVbiLine *lines, guint count)
{
  g_autofree guint8 *packed = g_malloc (CX_VBI_MAX_PAYLOAD_SIZE);
  Cx2341xVbiLine again[CX2341X_VBI_MAX_LINES];

  g_assert_cmpuint (cx_vbi_unpack (packed, cx_vbi_pack (lines, count, packed), again), ==, count);
  for (const Cx2341xVbiLine *line = lines; line < lines + count; line++) {
    guint i = 0;

    while (i < count && (again[i].field != line->field || again[i].line != line->line))
      i++;
    g_assert_cmpuint (i, <, count);
    g_assert_cmpint (again[i].service, ==, line->service);
    g_assert_cmpmem (again[i].data, sizeof again[i].data, line->data, sizeof line->data);
  }
}

static void
parse_block (FuzzInput input, CxVbiFormat format)
{
  const CxVbiLayout layout = cx_vbi_get_layout (&format);
  const gsize size = layout.lines * layout.line_size;
  const gsize half = MIN (input.size / 2, size / 2);
  g_autofree guint8 *block = g_malloc0 (size);
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];

  memcpy (block, input.data, half);
  memcpy (block + size / 2, input.data + input.size / 2, half);
  if (format.sliced)
    check_lines (lines, cx_vbi_extract_sliced (&format, block, lines));
  else
    g_assert_cmpuint (cx_vbi_extract_raw (&format, block), <=, size);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  const FuzzInput input = fuzz_input (data, size);
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];

  check_lines (lines, cx_vbi_unpack (input.data, input.size, lines));
  for (guint format = 0; format < FORMATS && input.size > 0; format++)
    parse_block (input, get_format (format));
  return 0;
}

static void
add_block_seed (CxVbiFormat format)
{
  static const guint8 services[2][4] = { { 1, 4, 5, 7 }, { 1, 6, 4, 9 } };
  const CxVbiLayout layout = cx_vbi_get_layout (&format);
  const guint per_field = format.sliced ? layout.lines / 2 : 1;
  g_autofree guint8 *block = g_malloc (2 * per_field * layout.pitch);

  memset (block, 0x55, 2 * per_field * layout.pitch);
  for (guint i = 0; i < 2 * per_field; i++) {
    const guint8 field = i / per_field;
    const guint8 number = 6 + i % per_field;
    const guint8 code = layout.field_codes[field];
    const guint8 saa7115[] = { 0xFF, 0, 0, code, 0, 0, (field ^ !format.is_50hz) << 6 | number / 8,
      number % 8 << 4 | services[0][i % 4], 0x38, 0x07, 0x07, 0x07 };
    const guint8 cx2584x[] = { 0xFF, 0, 0, code, 0, 0xFF, 0xFF, field ? 0x55 : 0x91,
      services[1][i % 4], 0, number - 5, 0 };

    memcpy (block + i * layout.pitch, format.digitiser == CX_DIGITISER_CX2584X ? cx2584x : saa7115,
        sizeof saa7115);
  }
  fuzz_add_seed (block, 2 * per_field * layout.pitch);
}

void
fuzz_make_seeds (void)
{
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];
  guint8 payload[CX_VBI_MAX_PAYLOAD_SIZE];

  for (guint i = 0; i < G_N_ELEMENTS (lines); i++)
    lines[i] = (Cx2341xVbiLine){ CX2341X_VBI_TELETEXT, i / 18, 6 + i % 18, { i } };
  for (guint count = 0; count <= G_N_ELEMENTS (lines); count += 12)
    fuzz_add_seed (payload, cx_vbi_pack (lines, count, payload));
  for (guint format = 0; format < FORMATS; format++)
    add_block_seed (get_format (format));
}
