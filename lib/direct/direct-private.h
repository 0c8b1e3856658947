/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The direct backend's state, and what its files ask of each other.
 *
 * Three kinds of thread meet here. Callers run *sequences* of commands, one at a time. The service
 * thread takes interrupts and runs all DMA. The supervisor does what may block and has no caller:
 * pings, events and I2C. Each field says who may touch it:
 *   sequence  between cx_sequence_begin() and cx_sequence_end()
 *   service   the service thread, or a sequence during cx_service_hold()
 *   lock      anyone with CxDirect.lock, which is the last lock to be taken */
#pragma once

#include "chip/commands.h"
#include "direct/boards/board.h"
#include "direct/direct.h"

typedef struct CxDirect CxDirect;
typedef struct CxCapture CxCapture;
typedef struct CxDecoder CxDecoder;
typedef struct CxYuv CxYuv;
typedef struct CxOsd CxOsd;
typedef struct CxTvVbi CxTvVbi;

typedef enum {
  CX_ENCODER,
  CX_DECODER,
  CX_PROCESSOR_COUNT,
} CxProcessor;

typedef struct {
  GMutex lock;   /* for a whole call */
  guint32 slots; /* BAR0 offset of slot 0, or 0 without firmware; set during a hold, with `lock` */
} CxMailbox;

enum {
  CX_MISC_RESET_AUDIO = 12,
  CX_HANGS_SURVIVED = 2, /* within CX_HANG_MEMORY */
};

#define CX_HANG_MEMORY (60 * CX_SECOND)

struct CxDirect {
  CxBackend backend;
  CxBus *bus;
  CxBoard *board;
  CxEventSink events;
  CxMailbox mailboxes[CX_PROCESSOR_COUNT];
  GBytes *images[CX_PROCESSOR_COUNT];
  GBytes *init_clip;
  GThread *service_thread;
  GThread *supervisor_thread;

  CxCapture *capture;
  CxDecoder *decoder; /* these four are NULL on a board without TV output */
  CxYuv *yuv;
  CxOsd *osd;
  CxTvVbi *tv_vbi;

  /* sequence */
  GMutex sequence_lock;
  GError *trouble;      /* the sequence's first error; its later steps do nothing */
  GHashTable *settings; /* the last CxCommand of each code sent by cx_set() */
  gint64 hang_times[CX_HANGS_SURVIVED];
  guint hangs;
  guint display_users;

  /* service */
  guint32 interrupts;     /* those unmasked; sequences may read this at any time */
  guint32 dma_interrupts; /* seen since the last start */
  gboolean dma_interrupt_owed;
  CxDmaBuffer dma_list;
  gint64 last_poll;

  /* lock */
  GMutex lock;
  GCond service_changed; /* `held`, `working`, or an upload is done */
  GCond supervisor_called;
  GCond field_began;
  GCond room_made; /* in the decoder's ring */
  gboolean held;
  gboolean working;
  gboolean closing;
  gboolean reloading;
  gboolean check_due;
  gboolean mpeg_flowed; /* since the last check; also if it had no reason to */
  gboolean tv_vbi_due;
  GQueue uploads;
  GQueue warnings; /* of GError, for the supervisor to announce */
  GError *failure; /* final; once set, it is safe to use without the lock */
  CxField field;
  guint64 followed_field;  /* the last that the service thread has acted on */
  gboolean output_is_50hz; /* sequences may read this without the lock */
};

static inline gboolean
cx_direct_is_cx23415 (const CxDirect *self)
{
  return self->bus->device_id == CX_PCI_DEVICE_CX23415;
}

/* Some mainboards hang the firmware unless a posted write is flushed. */
static inline void
cx_direct_write_through (const CxDirect *self, guint32 offset, guint32 value)
{
  cx_bus_write (self->bus, offset, value);
  cx_bus_read (self->bus, offset);
}

/* Whether that much of the encoder's or decoder's memory exists, in whole words. */
static inline gboolean
cx_memory_has (guint32 offset, guint32 size)
{
  return offset % 4 == 0 && offset < CX_MEMORY_SIZE && size <= CX_MEMORY_SIZE - offset;
}

/* A timestamp that the firmware has split into two words. */
static inline gint64
cx_join_pts (guint32 high, guint32 low)
{
  return (gint64) (high & 1) << 32 | low;
}

/* mailbox.c */

gboolean cx_mailbox_find (CxDirect *self, CxProcessor processor);
void cx_mailbox_forget (CxDirect *self);
/* The BAR0 offset of a slot's data word. */
guint32 cx_mailbox_word (const CxDirect *self, CxProcessor processor, guint slot, guint word);
/* From any thread. FALSE if the firmware has not answered in time, or there is none. */
gboolean cx_mailbox_call (CxDirect *self, CxCommand *command, gint64 timeout);
/* Service: sends a command that has no result to wait for. */
void cx_mailbox_post (CxDirect *self, const CxCommand *command);

/* sequence.c */

#define CX_COMMAND(code, ...) (&(CxCommand){ (code), { __VA_ARGS__ } })
/* Calls a function of the board whose last parameter is its error. */
#define CX_BOARD_STEP(self, function, ...) \
  ((void) ((self)->trouble == NULL && function ((self)->board, ##__VA_ARGS__, &(self)->trouble)))

/* A sequence first notes the state it wants, then acts. If the firmware hangs meanwhile,
 * cx_sequence_end() reloads it and brings the card into that state. */
void cx_sequence_begin (CxDirect *self);
gboolean cx_sequence_end (CxDirect *self, GError **error);
void cx_sequence_refuse (CxDirect *self, Cx2341xError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
/* Returns `command`, which then holds the results. */
const CxCommand *cx_call (CxDirect *self, CxCommand *command);
/* Leaves out a setting that the firmware already has. */
void cx_set (CxDirect *self, const CxCommand *command);
gboolean cx_is_set (const CxDirect *self, const CxCommand *command);
/* The firmware may have lost that setting, so the next cx_set() sends it. */
void cx_unset (CxDirect *self, CxCommandCode code);
void cx_write (CxDirect *self, guint32 offset, guint32 value);
void cx_wait (CxDirect *self, gint64 duration);

/* boot.c */

gboolean cx_boot_read_files (CxDirect *self, GError **error);
/* Sequences, during a hold. The first keeps firmware that a clean close has left running. */
void cx_boot_adopt_or_load (CxDirect *self);
void cx_boot_load (CxDirect *self);
void cx_boot_leave (CxDirect *self, gboolean reusable);
/* Sequence: the test that precedes the start of a stream. */
void cx_boot_check_health (CxDirect *self);

/* supervisor.c */

gpointer cx_supervisor_run (gpointer user_data);
/* Sequence: reloads the firmware and restores all units, or fails for good. */
void cx_supervisor_recover (CxDirect *self);
/* From any thread, without the lock. */
void cx_supervisor_request_check (CxDirect *self);
/* Looks whether the card is still there, and fails for good if it is not. */
gboolean cx_direct_is_present (CxDirect *self);
/* FALSE, with the final error, once there is one. */
gboolean cx_direct_check (CxDirect *self, GError **error);

/* service.c */

/* Bytes of a DMA buffer, and their place on the card as a BAR0 offset. Multiples of 4. */
typedef struct {
  guint32 host_offset;
  guint32 card_address;
  guint32 size;
} CxPiece;

gpointer cx_service_run (gpointer user_data);
/* Sequence: keeps the service thread between two transfers. Holds do not nest. */
void cx_service_hold (CxDirect *self);
void cx_service_release (CxDirect *self);
/* Sequence, outside a hold. */
void cx_service_enable (CxDirect *self, guint32 interrupts, gboolean enabled);
/* Service: waits for interrupts and takes note of them, but starts no transfer. */
void cx_service_poll (CxDirect *self, gint64 timeout);
/* From any other thread: has the pieces copied to the card, and waits for that. */
gboolean cx_service_upload (
    CxDirect *self, const CxDmaBuffer *buffer, const CxPiece *pieces, guint count, GError **error);

/* dma.c: service. What DMA cannot move after several tries, the processor does. */

enum {
  CX_DMA_MAX_PIECES = 341,
  CX_DMA_MAX_PIECE_SIZE = 65536,
  CX_DMA_LIST_SIZE = CX_DMA_MAX_PIECES * CX_DMA_ELEMENT_SIZE,
  CX_DMA_SLACK = 512, /* that a fetched piece needs behind it */
};

typedef enum {
  CX_FETCHED_BY_DMA,  /* which the firmware takes as the release of the chunk */
  CX_FETCHED_BY_HAND, /* so the firmware does not know of it */
  CX_NOT_FETCHED,     /* the card is gone */
} CxFetchResult;

gboolean cx_dma_send (
    CxDirect *self, const CxDmaBuffer *buffer, const CxPiece *pieces, guint count);
/* Fetches the one or two planes of a chunk. Data may land late, so it moves each `host_offset` to
 * where the plane begins. `lag` is the stream's own, and starts at 0. */
CxFetchResult cx_dma_fetch (
    CxDirect *self, const CxDmaBuffer *buffer, CxPiece *planes, guint count, guint *lag);
/* From any thread: copies by single words. */
void cx_memory_read (const CxDirect *self, guint32 address, guint8 *data, gsize size);
void cx_memory_write (const CxDirect *self, guint32 address, const guint8 *data, gsize size);

/* display.c */

/* Sequences */
void cx_display_prime (CxDirect *self);
void cx_display_apply_norm (CxDirect *self);
void cx_display_use (CxDirect *self, gboolean used);
gint cx_display_get_height (const CxDirect *self);
/* Service, at each poll while vsync is unmasked. */
void cx_display_follow (CxDirect *self, gboolean vsync, gint64 now);
gboolean cx_display_wait_field (CxBackend *backend, CxField *field, GError **error);

/* controls.c */

gboolean cx_direct_get_control (
    CxBackend *backend, Cx2341xControl control, gint *value, GError **error);
gboolean cx_direct_set_control (
    CxBackend *backend, Cx2341xControl control, gint value, GError **error);
/* A value that the board keeps in memory. */
gint cx_direct_peek_control (const CxDirect *self, Cx2341xControl control);
