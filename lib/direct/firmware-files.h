/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Firmware images for a card. */
#pragma once

#include "bus/bus.h"

/* The checked image for one of the CX_..._FILE names: the bus's own if it brings any, else the
 * installed file. CX2341X_ERROR_NOT_FOUND if there is none, CX2341X_ERROR_FIRMWARE if it is bad. */
GBytes *cx_firmware_load (CxBus *bus, const gchar *file_name, GError **error);

/* The installed file, unpacked and checked. `path`, if given, is set whenever a file was found. */
GBytes *cx_firmware_load_installed (const gchar *file_name, gchar **path, GError **error);

typedef struct {
  const gchar *file_name;
  const gchar *purpose; /* for people */
  gsize size;           /* 0: versions differ in size */
  const guint8 *magic;  /* the first CX_FIRMWARE_MAGIC_SIZE bytes, if they are known */
  const gchar *md5;     /* of the one version that distributions ship, if there is just one */
} CxFirmwareType;

#define CX_FIRMWARE_MAGIC_SIZE 8
/* The CX2584x counts the bytes it is sent in 16 bits. */
#define CX_SOUND_FIRMWARE_SIZE_LIMIT 0xFFFF

/* Every image that some board needs, ended by an empty element. */
extern const CxFirmwareType cx_firmware_types[];

/* NULL if no image has that name. */
const CxFirmwareType *cx_firmware_find_type (const gchar *file_name);
