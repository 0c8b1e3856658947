/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Repacks the packs of a program stream as a transport stream of one program. Payloads, PTS and DTS
 * are kept, and the PCR is the SCR. A video PES packet runs from one timed picture to the next, so
 * there is little stuffing. */
#pragma once

#include "mpeg/splicer.h"
#include "mpeg/ts.h"

#define CX_TS_TABLES_SIZE (2 * CX_TS_PACKET_SIZE)

typedef struct {
  guint video_pid;
  guint audio_pid;
  guint pcr_pid;
  guint pmt_pid;
  guint program_number;
} CxTsProgram;

typedef struct {
  /* Room for that many bytes of whole packets, at most a PES packet's worth, which count as
   * written. */
  guint8 *(*append) (gpointer user_data, gsize size);
  /* For each of a pack's marks. Where a picture gets a PES packet of its own, that comes next, and
   * at a key mark the tables come first. */
  void (*mark) (gpointer user_data, const CxVideoMark *mark);
} CxTsOutput;

typedef struct CxTsWriter CxTsWriter;

CxTsWriter *cx_ts_writer_new (
    const CxTsProgram *program, const CxTsOutput *output, gpointer user_data);
void cx_ts_writer_free (CxTsWriter *self);

/* A change is announced by a new version of the tables. */
void cx_ts_writer_set_program (CxTsWriter *self, const CxTsProgram *program);
/* The PAT and the PMT, for a reader who joins late. */
GBytes *cx_ts_writer_get_tables (const CxTsWriter *self);

void cx_ts_writer_write (CxTsWriter *self, const CxPack *pack);
/* Writes the video that is waiting to fill a packet. */
void cx_ts_writer_flush (CxTsWriter *self);
