/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include "chip/registers.h"

static void
record_trace (gpointer user_data, const gchar *line)
{
  g_string_append_printf (((Bench *) user_data)->trace, "%s\n", line);
}

static void
record_violation (gpointer user_data, const gchar *line)
{
  g_string_append_printf (((Bench *) user_data)->violations, "%s\n", line);
}

Bench *
bench_new (const gchar *board)
{
  Bench *self = g_new0 (Bench, 1);

  g_assert_nonnull (vc_board_find (board));
  self->trace = g_string_new (NULL);
  self->violations = g_string_new (NULL);
  self->board =
      vc_board_new (vc_board_find (board), &(VcBoardHooks){ record_trace, record_violation, self });
  return self;
}

void
bench_free (Bench *self)
{
  g_assert_cmpstr (self->violations->str, ==, "");
  vc_board_free (self->board);
  g_string_free (self->trace, TRUE);
  g_string_free (self->violations, TRUE);
  g_free (self);
}

/* Twice over, and with the unused bits set, as drivers do. */
static void
set_line (Bench *self, guint32 line, gboolean level)
{
  vc_board_write (self->board, line, ~(guint32) level);
  vc_board_write (self->board, line, ~(guint32) level);
}

static gboolean
clock_bit (Bench *self, gboolean bit)
{
  set_line (self, CX_REG_I2C_DRIVE_SDA, bit);
  set_line (self, CX_REG_I2C_DRIVE_SCL, TRUE);
  g_assert_cmpuint (vc_board_read (self->board, CX_REG_I2C_SENSE_SCL), ==, 1);
  bit = vc_board_read (self->board, CX_REG_I2C_SENSE_SDA) == 1;
  set_line (self, CX_REG_I2C_DRIVE_SCL, FALSE);
  g_assert_cmpuint (vc_board_read (self->board, CX_REG_I2C_SENSE_SCL), ==, 0);
  return bit;
}

/* Sending 0xFF leaves SDA to the chip. */
static guint8
clock_byte (Bench *self, guint8 byte)
{
  for (guint i = 0; i < 8; i++)
    byte = byte << 1 | clock_bit (self, byte >> 7);
  return byte;
}

static gboolean
send_byte (Bench *self, guint8 byte)
{
  clock_byte (self, byte);
  return !clock_bit (self, TRUE);
}

static gboolean
start (Bench *self, guint8 address, gboolean reading)
{
  set_line (self, CX_REG_I2C_DRIVE_SDA, TRUE);
  set_line (self, CX_REG_I2C_DRIVE_SCL, TRUE);
  set_line (self, CX_REG_I2C_DRIVE_SDA, FALSE);
  set_line (self, CX_REG_I2C_DRIVE_SCL, FALSE);
  return send_byte (self, address << 1 | reading);
}

static void
stop (Bench *self)
{
  set_line (self, CX_REG_I2C_DRIVE_SDA, FALSE);
  set_line (self, CX_REG_I2C_DRIVE_SCL, TRUE);
  set_line (self, CX_REG_I2C_DRIVE_SDA, TRUE);
  g_assert_cmpuint (vc_board_read (self->board, CX_REG_I2C_SENSE_SDA), ==, 1);
}

static guint8
parse_byte (const gchar *digits)
{
  g_assert_true (g_ascii_isxdigit (digits[0]) && g_ascii_isxdigit (digits[1]));
  return g_ascii_xdigit_value (digits[0]) << 4 | g_ascii_xdigit_value (digits[1]);
}

static void
send_message (Bench *self, guint8 address, const gchar *digits)
{
  g_assert_true (start (self, address, FALSE));
  for (; *digits != '\0'; digits += 2)
    g_assert_true (send_byte (self, parse_byte (digits)));
}

gboolean
bench_probe (Bench *self, guint8 address)
{
  gboolean acknowledged = start (self, address, FALSE);

  stop (self);
  return acknowledged;
}

void
bench_write (Bench *self, const gchar *script)
{
  g_auto (GStrv) words = g_strsplit (script, " ", -1);
  guint8 address = 0;

  for (gchar **word = words; *word != NULL; word++) {
    if (g_str_has_suffix (*word, ":")) {
      address = parse_byte (*word);
    } else if (**word != '\0') {
      send_message (self, address, *word);
      stop (self);
    }
  }
}

gchar *
bench_read (Bench *self, guint8 address, const gchar *message, guint count)
{
  GString *digits = g_string_new (NULL);

  if (*message != '\0')
    send_message (self, address, message);
  g_assert_true (start (self, address, TRUE));
  for (guint i = 1; i <= count; i++) {
    g_string_append_printf (digits, "%02x", clock_byte (self, 0xFF));
    clock_bit (self, i == count);
  }
  stop (self);
  return g_string_free (digits, FALSE);
}
