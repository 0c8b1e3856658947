/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 256-byte EEPROM with Hauppauge's packets (docs/hardware/boards.md, section 2). */
#include "virtual/board/chips.h"

enum {
  SIZE = 256,
  HEADER_SHORT = 0x70,
  HEADER_END = 0x79,
  HEADER_LONG = 0x84,
  TAG_SERIAL = 0x04,
  TAG_AUDIO = 0x05,
  TAG_MODEL = 0x06,
  TAG_DECODER = 0x09,
  TAG_TUNER = 0x0A,
  TAG_RADIO = 0x0E,
  TAG_INFRARED = 0x0F,
};

static void
append (VcChip *chip, guint32 number, guint size)
{
  for (guint i = 0; i < size; i++)
    chip->registers[chip->pointer++] = number >> 8 * i & 0xFF;
}

static void
append_short_packet (VcChip *chip, guint8 tag, guint32 number, guint size)
{
  append (chip, HEADER_SHORT + 1 + size, 1);
  append (chip, tag, 1);
  append (chip, number, size);
}

static void
append_long_packet (VcChip *chip, guint8 tag, guint32 first, guint32 second, guint second_size)
{
  append (chip, HEADER_LONG, 1);
  append (chip, 5 + second_size, 2);
  append (chip, tag, 1);
  append (chip, first, 4);
  append (chip, second, second_size);
}

static void
eeprom_power_on (VcChip *chip)
{
  const VcEepromContent *content = chip->variant;
  guint32 revision = 0;
  guint sum = 0;

  for (guint i = 0; i < 4; i++)
    revision = revision << 6 | (content->revision[i] - ' ');

  append_long_packet (chip, TAG_MODEL, content->model, revision, 3);
  append_long_packet (chip, TAG_SERIAL, 0, content->serial, 4);
  append_short_packet (chip, TAG_TUNER, content->standards | content->tuner_id << 8, 2);
  if (content->radio_tuner_id != 0)
    append_short_packet (chip, TAG_TUNER, content->radio_tuner_id << 8, 2);
  append_short_packet (chip, TAG_AUDIO, content->audio_id, 1);
  append_short_packet (chip, TAG_DECODER, content->decoder_id, 1);
  append_short_packet (chip, TAG_RADIO, content->radio, 1);
  append_short_packet (chip, TAG_INFRARED, content->infrared, 1);
  append (chip, HEADER_END, 1);

  for (guint i = 0; i < chip->pointer; i++)
    sum += chip->registers[i];
  append (chip, -sum, 1);
  while (chip->pointer < SIZE)
    append (chip, 0xFF, 1);
}

/* Anything after the offset would overwrite the card's identity. */
static gboolean
eeprom_write (VcChip *chip, const guint8 *data, gsize size)
{
  chip->pointer = data[0];
  return size == 1;
}

static guint8
eeprom_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  return chip->registers[vc_chip_next_byte (chip)];
}

const VcChipClass vc_eeprom_class = { "eeprom", eeprom_power_on, eeprom_write, eeprom_read };
