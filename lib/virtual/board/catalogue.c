/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/board/catalogue.h"

#include "chip/registers.h"

typedef struct {
  VcBoardIdentity identity;
  VcPart parts[VC_ROLES];
} Entry;

enum {
  HAUPPAUGE = 0x0070,
  STANDARDS_NTSC = 0x08,
  STANDARDS_EUROPE = 0x74,
};

static const guint16 msp4418 = 0x1203;
static const guint16 msp4448 = 0x3003;
static const guint8 cx25843 = 0x33;

static const VcTunerType fm1236 = { { 157250, 451250 }, { 0xA0, 0x90, 0x30 }, 0xA4 };
static const VcTunerType fm1216me_mk3 = { { 158000, 442000 }, { 0x01, 0x02, 0x04 }, 0x19 };
static const VcTunerType tape_h001f = { { 160000, 442000 }, { 0x01, 0x02, 0x04 }, 0x19 };
static const VcTunerType m2523_5n = { { 172000, 448000 }, { 0x01, 0x02, 0x08 }, 0 };
static const VcTunerType fq1236a_mk4 = { { 160000, 442000 }, { 0x01, 0x02, 0x04 }, 0 };

/* clang-format off */
/*                                            model  revision serial  standards  tuners  sound video radio IR */
static const VcEepromContent pvr150_rom     = { 26132, "F1B2", 1000003, STANDARDS_NTSC,  112,   0, 37, 30, FALSE, 3 };
static const VcEepromContent pvr250_rom     = { 32032, "B310", 1000004, STANDARDS_NTSC,   23,   0, 27, 19, TRUE,  1 };
static const VcEepromContent pvr350_rom     = { 48132, "K268", 1000001, STANDARDS_NTSC,   68,   0, 27, 19, TRUE,  1 };
static const VcEepromContent pvr350_pal_rom = { 48139, "K257", 1000002, STANDARDS_EUROPE, 57,   0, 25, 19, TRUE,  1 };
static const VcEepromContent pvr500_rom     = { 23552, "D492", 1000005, STANDARDS_NTSC,   92, 101, 37, 30, TRUE,  0 };

#define EEPROM(content)     [VC_ROLE_EEPROM] = { &vc_eeprom_class, 0x50, &(content) }
#define SAA7115_AND(msp)    [VC_ROLE_DIGITISER] = { &vc_saa7115_class, 0x21, NULL }, \
                            [VC_ROLE_SOUND] = { &vc_msp4400_class, 0x40, &(msp) }
#define CX25843_AND_WM8775  [VC_ROLE_DIGITISER] = { &vc_cx2584x_class, 0x44, &cx25843 }, \
                            [VC_ROLE_SOUND] = { &vc_wm8775_class, 0x1B, NULL }
#define TV_ENCODER(class)   [VC_ROLE_TV_ENCODER] = { &(class), 0x44, NULL }
#define TDA9887             [VC_ROLE_DEMODULATOR] = { &vc_tda9887_class, 0x43, NULL }
#define TEA5767             [VC_ROLE_FM_TUNER] = { &vc_tea5767_class, 0x60, NULL }
#define TUNER(type)         [VC_ROLE_TUNER] = { &vc_tuner_class, 0x61, &(type) }

static const Entry entries[] = {
  { { "pvr150", CX_PCI_DEVICE_CX23416, HAUPPAUGE, 0x8003, 4, VC_DIGITISER_CX2584X, FALSE },
    { EEPROM (pvr150_rom), CX25843_AND_WM8775, TUNER (m2523_5n) } },
  { { "pvr250", CX_PCI_DEVICE_CX23416, HAUPPAUGE, 0x4009, 4, VC_DIGITISER_SAA7115, FALSE },
    { EEPROM (pvr250_rom), SAA7115_AND (msp4448), TUNER (fm1236) } },
  { { "pvr350", CX_PCI_DEVICE_CX23415, HAUPPAUGE, 0x4000, 4, VC_DIGITISER_SAA7115, TRUE },
    { EEPROM (pvr350_rom), SAA7115_AND (msp4448), TV_ENCODER (vc_saa7127_class), TDA9887,
      TUNER (tape_h001f) } },
  { { "pvr350-pal", CX_PCI_DEVICE_CX23415, HAUPPAUGE, 0x4000, 4, VC_DIGITISER_SAA7115, TRUE },
    { EEPROM (pvr350_pal_rom), SAA7115_AND (msp4418), TV_ENCODER (vc_saa7129_class), TDA9887,
      TUNER (fm1216me_mk3) } },
  { { "pvr500-1", CX_PCI_DEVICE_CX23416, HAUPPAUGE, 0xE807, 8, VC_DIGITISER_CX2584X, FALSE },
    { EEPROM (pvr500_rom), CX25843_AND_WM8775, TDA9887, TEA5767, TUNER (fq1236a_mk4) } },
  { { "pvr500-2", CX_PCI_DEVICE_CX23416, HAUPPAUGE, 0xE817, 9, VC_DIGITISER_CX2584X, FALSE },
    { EEPROM (pvr500_rom), CX25843_AND_WM8775, TDA9887, TUNER (fq1236a_mk4) } },
  /* Nobody's product: for testing that a driver refuses what it does not know. */
  { { "unknown", CX_PCI_DEVICE_CX23416, 0x1234, 0x5678, 4, VC_DIGITISER_CX2584X, FALSE },
    { CX25843_AND_WM8775, TUNER (m2523_5n) } },
};
/* clang-format on */

const VcBoardIdentity *
vc_board_find (const gchar *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (entries); i++)
    if (g_ascii_strcasecmp (entries[i].identity.name, name) == 0)
      return &entries[i].identity;
  return NULL;
}

gchar *
vc_board_list_names (void)
{
  GString *names = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (entries); i++)
    g_string_append_printf (names, "%s%s", i > 0 ? ", " : "", entries[i].identity.name);
  return g_string_free (names, FALSE);
}

const VcPart *
vc_catalogue_get_parts (const VcBoardIdentity *identity)
{
  return ((const Entry *) identity)->parts;
}
