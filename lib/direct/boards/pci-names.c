/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Names for PCI subsystem ids, for cards whose EEPROM has not been read or says nothing. */
#include "chip/registers.h"
#include "direct/boards/models.h"

static const struct {
  guint16 vendor, device;
  const gchar *name;
} other_boards[] = {
  { 0x0000, 0xFF5F, "AOpen VA2000MAX-SNT6" },
  { 0x1043, 0x462E, "ASUS Falcon2" },
  { 0x1043, 0x4B2E, "ASUS Falcon2" },
  { 0x1043, 0x4B66, "ASUS Falcon2" },
  { 0x104D, 0x813D, "Sony VAIO Giga Pocket" },
  { 0x10FC, 0x40A0, "I/O Data GV-M2TV/PCI" },
  { 0x10FC, 0xD01E, "I/O Data GV-MVP/RX" },
  { 0x10FC, 0xD025, "I/O Data GV-MVP/RX2E" },
  { 0x10FC, 0xD038, "I/O Data GV-MVP/RX2W" },
  { 0x10FC, 0xD039, "I/O Data GV-MVP/RX2W" },
  { 0x1154, 0x0523, "Kuroutoshikou CX23416GYC-STVLP" },
  { 0x1154, 0x052B, "Buffalo PC-MV5L/PCI" },
  { 0x12AB, 0x0000, "Yuan MPG160" },
  { 0x12AB, 0x0600, "Yuan MPG600GR or GotView PCI DVD" },
  { 0x12AB, 0xFFF3, "Yuan MPG600" },
  { 0x12AB, 0xFFFF, "Yuan MPG600" },
  { 0x1461, 0xA3CE, "AVerMedia M179" },
  { 0x1461, 0xA3CF, "AVerMedia M179" },
  { 0x1461, 0xBFFF, "Nagase Transgear 5000TV or Digital Cowboy DCT-MTVP1" },
  { 0x1461, 0xC019, "AVerMedia UltraTV 1500 MCE" },
  { 0x1461, 0xC01B, "AVerMedia UltraTV 1500 MCE" },
  { 0x1461, 0xC034, "AVerMedia PVR-150 Plus" },
  { 0x1461, 0xC035, "AVerMedia PVR-150 Plus" },
  { 0x1461, 0xC03F, "AVerMedia EZMaker PCI Deluxe" },
  { 0x1461, 0xC136, "AVerMedia M104" },
  { 0x1461, 0xC439, "AVerTV MCE 116 Plus" },
  { 0x9005, 0x0092, "Adaptec VideOh! AVC-2010" },
  { 0x9005, 0x0093, "Adaptec VideOh! AVC-2410" },
  { 0xFBAB, 0x0600, "Yuan MPG600GR" },
  { 0xFF01, 0xD998, "Yuan MPC622" },
  { 0xFF92, 0x0070, "Diamond PVR-550" },
  { 0xFFAB, 0x0600, "Yuan PG600 or Club3D ZAP-TV1x01" },
  { 0xFFAC, 0x0600, "GotView PCI DVD2 Deluxe" },
  { 0xFFAD, 0x0600, "GotView PCI DVD Lite" },
};

static const gchar *
name_hauppauge_board (guint16 device_id, guint16 subsystem_device)
{
  switch (subsystem_device) {
    case 0xE807:
      return "WinTV PVR 500 (unit #1)";
    case 0xE817:
      return "WinTV PVR 500 (unit #2)";
    case 0x0003:
    case 0x4001:
    case 0x4009:
    case 0x4801:
    case 0x4803:
      return "Hauppauge WinTV PVR-250";
    default:
      return device_id == CX_PCI_DEVICE_CX23415 ? "Hauppauge WinTV PVR-350"
                                                : "Hauppauge WinTV PVR-150";
  }
}

const gchar *
cx_board_guess_name (guint16 device_id, guint16 subsystem_vendor, guint16 subsystem_device)
{
  if (cx_board_is_hauppauge (subsystem_vendor))
    return name_hauppauge_board (device_id, subsystem_device);
  for (gsize i = 0; i < G_N_ELEMENTS (other_boards); i++) {
    if (other_boards[i].vendor == subsystem_vendor && other_boards[i].device == subsystem_device)
      return other_boards[i].name;
  }
  return device_id == CX_PCI_DEVICE_CX23415 ? "unknown CX23415 board" : "unknown CX23416 board";
}
