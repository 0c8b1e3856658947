/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of the virtual card: what its core offers to its two units, encoder and output.
 *
 * One lock guards everything. Every hook and timer function is called with it held, and every
 * function here needs it. Hooks run on the thread of the host that caused them and must be quick;
 * timers run on the card's own thread, where slow work belongs. */
#pragma once

#include "chip/commands.h"
#include "virtual/analogue.h"
#include "virtual/board/board.h"
#include "virtual/options.h"

#include <string.h>

typedef enum {
  VC_ENCODER,
  VC_DECODER,
  VC_PROCESSORS,
} VcProcessor;

/* Where the firmware puts the mailbox signatures. Each array takes less than 0x1000 bytes. */
enum {
  VC_ENCODER_MAILBOXES = CX_ENCODER_MEMORY + 0x060000,
  VC_DECODER_MAILBOXES = CX_DECODER_MEMORY + 0x020000,
  /* Decoder memory that the encoder uses for PCM. */
  VC_PCM_BUFFERS = CX_DECODER_MEMORY + 0x7E0000,
};

struct VcCard {
  VcOptions options;
  const VcBoardIdentity *identity;
  gint64 now; /* card time, ns */

  guint8 *memory[VC_PROCESSORS];            /* CX_MEMORY_SIZE each; no decoder's on a CX23416 */
  guint32 registers[CX_REGISTERS_SIZE / 4]; /* as last written */

  struct VcEncoder *encoder;
  struct VcOutput *output; /* NULL on a CX23416 */
  VcBoard *board;

  CxTvFunc tv_func; /* call it with the lock held */
  gpointer tv_user_data;

  /* The core's own. */
  GMutex lock;
  guint signal_losses; /* of VcSignalLoss */
  const VcHost *host;
  gpointer host_data;
  struct VcClock *clock;
  struct VcParts *parts;
  struct VcFaults *faults;
  struct VcLog *log;
};

/* Units ***************************************************************************************/

/* One list element that the DMA engine has copied. */
typedef struct {
  gboolean to_host;
  guint32 address; /* on the card, as an offset into BAR0 */
  guint32 size;
  gboolean last;   /* of its list */
  gboolean failed; /* the host is told of an error; also sets `last` */
} VcTransfer;

/* How a unit plugs in. All but create() and destroy() are optional. Addresses are offsets into
 * BAR0. The output unit exists on a CX23415 only. */
typedef struct {
  /* Sets the unit's pointer in the card, in its power-on state. */
  gboolean (*create) (VcCard *card, GError **error);
  /* After create(), and whenever options are added or taken back: opens the files that it has not
   * opened yet. */
  gboolean (*configure) (VcCard *card, GError **error);
  /* The card's thread has ended. Finishes files and frees the unit. */
  void (*destroy) (VcCard *card);
  /* PCI reset, after halt(). The registers are already zeroed. */
  void (*reset) (VcCard *card);

  /* The unit's firmware has started, or has stopped (HALT_FW, a stopped processor, a hang). The two
   * alternate, and no work is under way during either. */
  void (*boot) (VcCard *card);
  void (*halt) (VcCard *card);
  /* Runs a command and leaves its results in place; FALSE if the number is unknown. The core
   * answers PING_FW, HALT_FW and GET_VERSION itself. */
  gboolean (*command) (VcCard *card, CxCommand *command);

  /* The output unit has registers 0x0800-0x08F4 and 0x2800-0x2FFF.
   * `stored` is the value last written; a write is stored before its hook runs. */
  guint32 (*read_register) (VcCard *card, guint32 address, guint32 stored);
  void (*write_register) (VcCard *card, guint32 address, guint32 value, guint32 previous);

  /* The host has written to the unit's memory, by CPU or by DMA. */
  void (*memory_written) (VcCard *card, guint32 address, guint32 size);
  /* Every unit hears of every element, before the interrupt is raised. */
  void (*transferred) (VcCard *card, const VcTransfer *transfer);

  /* Output unit: the next frame of a passthrough capture, lent for the call. Runs in a timer. */
  void (*passthrough) (VcCard *card, const VcAnalogueFrame *frame);
} VcUnit;

extern const VcUnit vc_encoder_unit;
extern const VcUnit vc_output_unit;

/* Tells the encoder that the chips around it may have changed. */
void vc_encoder_board_written (VcCard *card);
/* Tells it that the host's CPU has read card memory. */
void vc_encoder_memory_read (VcCard *card, guint32 address);

/* Memory and registers ************************************************************************/

/* `size` bytes of card memory, or NULL unless they all exist. */
guint8 *vc_memory (VcCard *card, guint32 address, gsize size);
/* One little-endian word, which must exist. */
guint32 vc_memory_get (VcCard *card, guint32 address);
void vc_memory_set (VcCard *card, guint32 address, guint32 value);
/* Copies `size` bytes, a multiple of 4, reversing each word: MPEG and VBI lie so in card memory. */
void vc_copy_swapped (guint8 *to, const guint8 *from, gsize size);

static inline guint32
vc_register (const VcCard *card, guint32 address)
{
  return card->registers[(address - CX_REGISTERS) / 4];
}

static inline void
vc_register_set (VcCard *card, guint32 address, guint32 value)
{
  card->registers[(address - CX_REGISTERS) / 4] = value;
}

/* Interrupts, mailboxes, DMA ******************************************************************/

/* Sets or withdraws CX_IRQ_* bits of the status register. */
void vc_irq_raise (VcCard *card, guint32 bits);
void vc_irq_clear (VcCard *card, guint32 bits);

/* Fills the first `count` data words of an event slot. */
void vc_mailbox_post (
    VcCard *card, VcProcessor processor, guint slot, const guint32 *words, guint count);

/* Runs a descriptor list for the firmware (SCHED_DMA_*), calling transferred() but raising no
 * interrupt. Returns the bits of CX_REG_DMA_STATUS. */
guint32 vc_dma_run_list (VcCard *card, gboolean to_host, guint32 list_address);
/* From now on, transfers to the host read from so many bytes below the address they name. */
void vc_dma_set_lag (VcCard *card, guint32 bytes);

/* Time ****************************************************************************************/

typedef void (*VcTimerFunc) (VcCard *card);

/* Card time does not pass a timer until its function has returned, except by a few ms of a host's
 * very short delays; so periodic timers count from `deadline`, not from card->now. */
typedef struct {
  VcTimerFunc func;
  gint64 deadline;
  gboolean armed;
  gint64 held_until; /* wall time */
  /* Optional. TRUE if `func` will keep the lock, so that a waiting host may run it for the card. */
  gboolean (*is_brief) (const VcCard *card);
} VcTimer;

/* Makes a timer known to the card, for the rest of the card's life. For create(). */
void vc_timer_init (VcCard *card, VcTimer *timer, VcTimerFunc func);
/* For `is_brief`. */
gboolean vc_timer_always (const VcCard *card);
/* Arms or moves it, to fire once. A deadline in the past means as soon as possible. */
void vc_timer_set (VcCard *card, VcTimer *timer, gint64 deadline);
void vc_timer_cancel (VcCard *card, VcTimer *timer);
/* Keeps it from firing, and card time from passing it, for so much wall time from now. */
void vc_timer_hold (VcCard *card, VcTimer *timer, gint64 duration);

/* A timer function puts slow work (codecs, scaling, files) between these two, which release and
 * retake the lock. Hooks may run meanwhile, so the work may touch only what they leave alone. */
void vc_work_begin (VcCard *card);
void vc_work_end (VcCard *card);
/* For a hook that must touch such things: returns once no timer is running, which then holds until
 * the hook returns. It releases the lock while it waits, so call it first. */
void vc_work_wait (VcCard *card);

/* What a unit needs of card time. The highest value of any unit counts. */
typedef enum {
  VC_PACE_IDLE,    /* nothing runs: a host's delay may jump ahead */
  VC_PACE_STEADY,  /* no jumps, and no hurry at speed=max: TV recording, pause, passthrough */
  VC_PACE_STREAM,  /* a stream can go on: as fast as `speed` says, catching up if it lags */
  VC_PACE_WAITING, /* a stream needs the host soon: no faster than wall time until it has acted */
} VcPace;

/* While the interrupt line is up, the core itself keeps time from running faster than wall time. */
void vc_set_pace (VcCard *card, VcProcessor unit, VcPace pace);

/* speed=max: a stream that the host does not serve must stall, and lose nothing. */
static inline gboolean
vc_waits_for_host (const VcCard *card)
{
  return card->options.speed == VC_SPEED_MAX;
}

/* For checking that the host has waited. A guest waits by the wall clock, behind which card time
 * may lag, so vc_elapsed() gives the longer of the two, in ns. */
typedef struct {
  gint64 card;
  gint64 wall;
} VcMoment;

VcMoment vc_moment (VcCard *card);
gint64 vc_elapsed (VcCard *card, VcMoment since);

/* Reports a violation unless about `duration` has passed `since`; `what` names the wait. */
void vc_expect_wait (VcCard *card, VcMoment since, gint64 duration, const gchar *what);

/* Faults **************************************************************************************/

typedef enum {
  VC_FAULT_DMA_ERROR,
  VC_FAULT_DMA_ERROR_IRQ,
  VC_FAULT_DMA_OFFSET,
  VC_FAULT_LOST_IRQ,
  VC_FAULT_LOST_DMA_IRQ,
  VC_FAULT_FIRMWARE_HANG,
  VC_FAULT_NO_SIGNAL,
  VC_FAULT_UNPLUG,
  VC_FAULT_BAD_OFFSET,     /* the next chunk announcement or data request has a nonsense address */
  VC_FAULT_BAD_SIZE,       /* ... or a nonsense size */
  VC_FAULT_BAD_OSD_OFFSET, /* the same two in the answer that says where OSD memory is */
  VC_FAULT_BAD_OSD_SIZE,
  VC_FAULT_BAD_VBI_OFFSET, /* and in the table of the VBI that the decoder has extracted */
  VC_FAULT_BAD_VBI_SIZE,
  VC_FAULT_LOST_CHUNK,
  VC_FAULT_ENCODER_STALL,
  VC_FAULT_KINDS,
} VcFault;

/* Data has begun to move, so the faults' clock starts. The first DMA transfer says so too. */
void vc_faults_begin (VcCard *card);
/* TRUE once for each fault of that kind whose time has come. */
gboolean vc_fault_take (VcCard *card, VcFault kind);
/* `value`, or nonsense if such a fault strikes. */
guint32 vc_fault_spoil (VcCard *card, VcFault kind, guint32 value);

/* The source's signal is there unless something interrupts it. */
typedef enum {
  VC_SIGNAL_FAULT = 1 << 0,
  VC_SIGNAL_ENDED = 1 << 1,
} VcSignalLoss;

void vc_set_signal_lost (VcCard *card, VcSignalLoss cause, gboolean lost);

/* Reports *************************************************************************************/

/* The host has done what would hang or corrupt a real card: a GLib warning, a trace line and a
 * count. Say what it did, in one sentence without a full stop. */
void vc_violation (VcCard *card, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* One line of the trace: "SECONDS EVENT FIELDS". The core traces commands, register writes (but not
 * the I2C lines), DMA and interrupts. Costs one test while there is no trace. */
void vc_trace (VcCard *card, const gchar *event, const gchar *format, ...) G_GNUC_PRINTF (3, 4);

/* The counter of that name in the `stats` file, made at zero on first use. It lasts as long as the
 * card; `name` must too. */
guint64 *vc_stat (VcCard *card, const gchar *name);
