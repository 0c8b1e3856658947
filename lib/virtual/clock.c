/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Card time, and the thread that runs the timers.
 *
 * Time follows the wall clock at `speed`, but stops at each timer until that has run, so a starved
 * machine makes it lag and misses nothing. It catches up later, but only while the host owes the
 * card nothing: the host always gets at least as long as a real card would give it. */
#include "virtual/parts.h"

#define NEVER G_MAXINT64
/* Lag beyond this much wall time is written off. */
#define MAX_LAG (500 * CX_MSEC)
/* The same while the card waits for the host: enough to make up for a frame's work. */
#define MAX_WAITING_LAG (50 * CX_MSEC)
/* Delays this short do not sleep, as long as they keep within MAX_LEAD of where time should be. */
#define SHORT_DELAY CX_MSEC
#define MAX_LEAD (5 * CX_MSEC)
/* A mutex is not fair, so a card that cannot keep up pauses now and then to let the host in. */
#define LONGEST_SPELL (3 * CX_MSEC)
#define BREAK_TIME (30 * CX_USEC)
/* At speed=max, the wall time for which brief timers are left to a host that is at work. */
#define HOST_HEAD_START (5 * CX_MSEC)

typedef enum {
  WAKE_THREAD,
  WAKE_HOSTS, /* in a delay, or waiting for work to end */
  WAKE_INTERRUPT,
  WAKE_KINDS,
} Wake;

typedef struct VcClock {
  GThread *thread;
  gboolean stopping;
  GPtrArray *timers;
  gint64 running; /* the deadline of the timer that runs now, or NEVER */
  guint work_waiters;

  VcPace paces[VC_PROCESSORS];
  gboolean interrupt;
  gboolean woken;

  gint64 wall;      /* at the last update */
  gint64 paced;     /* where `speed` would have card time */
  gint64 unhurried; /* where it may be while the card waits for the host */
  gint64 stamp;     /* the latest in the trace */
  gint64 jump;      /* where delays would have an idle card's time */

  gint64 thread_alarm; /* wall time at which the thread wakes by itself; 0 while it is awake */
  gint64 left_to_host; /* wall time until which it does not run brief timers */
  gboolean plan_changed;
  GCond conds[WAKE_KINDS];
  guint sleepers[WAKE_KINDS]; /* hosts only */
  guint wakes;                /* a bit for each cond to signal once the lock is free */
  VcTimer interrupt_timeout;
} VcClock;

static gint64
wall_time (void)
{
  return g_get_monotonic_time () * CX_USEC;
}

VcPace
vc_clock_get_pace (const VcCard *card)
{
  return MAX (card->clock->paces[VC_ENCODER], card->clock->paces[VC_DECODER]);
}

static gdouble
get_rate (const VcCard *card)
{
  return vc_waits_for_host (card) ? 1.0 : card->options.speed;
}

static gboolean
host_is_due (const VcCard *card)
{
  return card->clock->interrupt || vc_clock_get_pace (card) == VC_PACE_WAITING;
}

static VcTimer *
find_next_timer (const VcClock *clock)
{
  VcTimer *next = NULL;

  for (guint i = 0; i < clock->timers->len; i++) {
    VcTimer *timer = g_ptr_array_index (clock->timers, i);

    if (timer->armed && (!next || timer->deadline < next->deadline))
      next = timer;
  }
  return next;
}

static gint64
find_barrier (const VcClock *clock)
{
  const VcTimer *next = find_next_timer (clock);

  return MIN (clock->running, next ? next->deadline : NEVER);
}

void
vc_clock_update (VcCard *card)
{
  VcClock *clock = card->clock;
  VcPace pace = vc_clock_get_pace (card);
  gdouble rate = get_rate (card);
  gint64 passed = wall_time () - clock->wall;
  gint64 barrier = find_barrier (clock);
  gint64 goal;

  if (pace == VC_PACE_IDLE || vc_waits_for_host (card))
    clock->paced = MAX (clock->paced, card->now);
  clock->wall += passed;
  clock->paced += (gint64) ((gdouble) passed * rate);
  clock->unhurried = MAX (clock->unhurried, card->now) + passed;

  goal = host_is_due (card) ? MIN (clock->unhurried, clock->paced) : clock->paced;
  if (pace == VC_PACE_IDLE)
    goal = MAX (goal, clock->jump);
  else if (pace == VC_PACE_STREAM && vc_waits_for_host (card) && !clock->interrupt)
    goal = barrier == NEVER ? goal : barrier;
  card->now = MAX (card->now, MIN (goal, barrier));

  clock->paced = MIN (clock->paced, card->now + (gint64) (MAX_LAG * rate));
  clock->unhurried = MIN (clock->unhurried, card->now + MAX_WAITING_LAG);
}

gint64
vc_clock_get_stamp (VcCard *card)
{
  VcClock *clock = card->clock;

  clock->stamp = MAX (clock->stamp, card->now);
  if (vc_clock_get_pace (card) == VC_PACE_IDLE)
    clock->stamp = MAX (clock->stamp, clock->paced);
  return clock->stamp;
}

static gboolean
is_brief (const VcCard *card, const VcTimer *timer)
{
  return timer->is_brief && timer->is_brief (card);
}

/* The wall time before which the card's thread must not run the timer. */
static gint64
get_release (const VcCard *card, const VcTimer *timer)
{
  return MAX (timer->held_until, is_brief (card, timer) ? card->clock->left_to_host : 0);
}

/* The wall time at which the next timer is due, as things stand after an update. */
static gint64
find_alarm (const VcCard *card)
{
  const VcClock *clock = card->clock;
  const VcTimer *next = find_next_timer (clock);
  gint64 deadline = find_barrier (clock);
  gint64 wait;

  if (!next)
    return NEVER;
  if (deadline <= card->now)
    return MAX (clock->wall, get_release (card, next));
  wait = (gint64) MIN ((gdouble) (deadline - clock->paced) / get_rate (card), 3600.0 * CX_SECOND);
  if (host_is_due (card))
    wait = MAX (wait, deadline - clock->unhurried);
  return clock->wall + wait;
}

/* Returns the conds that are due a signal. */
static guint
take_wakes (VcCard *card)
{
  VcClock *clock = card->clock;
  guint wakes = clock->wakes;

  /* GLib makes a system call even for a cond that nobody waits on. */
  for (Wake wake = WAKE_HOSTS; wake < WAKE_KINDS; wake++) {
    if (clock->sleepers[wake] == 0)
      wakes &= ~(1U << wake);
  }
  if (clock->plan_changed && clock->thread_alarm != 0) {
    vc_clock_update (card);
    if (find_alarm (card) < clock->thread_alarm - 100 * CX_USEC) {
      clock->thread_alarm = 0;
      wakes |= 1U << WAKE_THREAD;
    }
  }
  clock->plan_changed = FALSE;
  clock->wakes = 0;
  return wakes;
}

static void
send_wakes (VcClock *clock, guint wakes)
{
  for (guint i = 0; i < WAKE_KINDS; i++) {
    if (wakes & (1U << i))
      g_cond_broadcast (&clock->conds[i]);
  }
}

void
vc_lock (VcCard *card)
{
  g_mutex_lock (&card->lock);
  vc_clock_update (card);
}

/* Signalling after the release spares the woken thread a second sleep, on the lock. */
void
vc_unlock (VcCard *card)
{
  guint wakes = take_wakes (card);

  g_mutex_unlock (&card->lock);
  send_wakes (card->clock, wakes);
}

static void
wait_for (VcCard *card, Wake wake)
{
  send_wakes (card->clock, take_wakes (card));
  card->clock->sleepers[wake]++;
  g_cond_wait (&card->clock->conds[wake], &card->lock);
  card->clock->sleepers[wake]--;
}

static void
run_timer (VcCard *card, VcTimer *timer)
{
  VcClock *clock = card->clock;

  timer->armed = FALSE;
  clock->running = timer->deadline;
  timer->func (card);
  clock->running = NEVER;
  if (clock->work_waiters > 0)
    clock->wakes |= 1U << WAKE_HOSTS;
}

static void
sleep_until_alarm (VcCard *card)
{
  VcClock *clock = card->clock;
  gint64 alarm = clock->work_waiters > 0 ? NEVER : find_alarm (card);

  clock->thread_alarm = alarm;
  if (alarm == NEVER)
    g_cond_wait (&clock->conds[WAKE_THREAD], &card->lock);
  else
    g_cond_wait_until (&clock->conds[WAKE_THREAD], &card->lock, alarm / CX_USEC + 1);
  clock->thread_alarm = 0;
}

static gpointer
run_thread (gpointer data)
{
  VcCard *card = data;
  VcClock *clock = card->clock;
  gint64 rested = wall_time ();

  g_mutex_lock (&card->lock);
  while (!clock->stopping) {
    VcTimer *timer = find_next_timer (clock);

    vc_clock_update (card);
    if (clock->wakes != 0) {
      vc_unlock (card);
      g_mutex_lock (&card->lock);
    } else if (!timer || timer->deadline > card->now || get_release (card, timer) > clock->wall ||
        clock->work_waiters > 0) {
      sleep_until_alarm (card);
      rested = wall_time ();
    } else if (clock->wall - rested > LONGEST_SPELL) {
      g_cond_wait_until (
          &clock->conds[WAKE_THREAD], &card->lock, (clock->wall + BREAK_TIME) / CX_USEC);
      rested = wall_time ();
    } else {
      run_timer (card, timer);
    }
  }
  g_mutex_unlock (&card->lock);
  return NULL;
}

void
vc_timer_init (VcCard *card, VcTimer *timer, VcTimerFunc func)
{
  *timer = (VcTimer){ .func = func };
  g_ptr_array_add (card->clock->timers, timer);
}

gboolean
vc_timer_always (G_GNUC_UNUSED const VcCard *card)
{
  return TRUE;
}

void
vc_timer_set (VcCard *card, VcTimer *timer, gint64 deadline)
{
  timer->deadline = deadline;
  timer->armed = TRUE;
  card->clock->plan_changed = TRUE;
}

void
vc_timer_cancel (VcCard *card, VcTimer *timer)
{
  timer->armed = FALSE;
  card->clock->plan_changed = TRUE;
}

void
vc_timer_hold (VcCard *card, VcTimer *timer, gint64 duration)
{
  timer->held_until = card->clock->wall + duration;
  card->clock->plan_changed = TRUE;
}

void
vc_work_begin (VcCard *card)
{
  vc_unlock (card);
}

void
vc_work_end (VcCard *card)
{
  g_mutex_lock (&card->lock);
}

void
vc_work_wait (VcCard *card)
{
  VcClock *clock = card->clock;

  if (clock->running == NEVER || g_thread_self () == clock->thread)
    return;
  clock->work_waiters++;
  while (clock->running != NEVER)
    wait_for (card, WAKE_HOSTS);
  clock->work_waiters--;
  clock->plan_changed = TRUE;
}

void
vc_set_pace (VcCard *card, VcProcessor unit, VcPace pace)
{
  if (card->clock->paces[unit] == pace)
    return;
  card->clock->paces[unit] = pace;
  card->clock->plan_changed = TRUE;
  vc_faults_pace_changed (card);
}

void
vc_clock_set_interrupt (VcCard *card, gboolean level)
{
  card->clock->interrupt = level;
  if (level)
    card->clock->wakes |= 1U << WAKE_INTERRUPT;
  else
    card->clock->plan_changed = TRUE;
}

void
vc_clock_speed_changed (VcCard *card)
{
  card->clock->plan_changed = TRUE;
}

VcMoment
vc_moment (VcCard *card)
{
  return (VcMoment){ card->now, wall_time () };
}

gint64
vc_elapsed (VcCard *card, VcMoment since)
{
  return MAX (card->now - since.card, wall_time () - since.wall);
}

gint64
vc_card_now (VcCard *card)
{
  gint64 now;

  vc_lock (card);
  now = card->now;
  vc_unlock (card);
  return now;
}

static void
wake_hosts (VcCard *card)
{
  card->clock->wakes |= 1U << WAKE_HOSTS;
}

static gboolean
try_short_delay (VcCard *card, gint64 until)
{
  VcClock *clock = card->clock;
  gint64 barrier = find_barrier (clock);

  if (until - card->now > SHORT_DELAY || until - MAX_LEAD > MIN (barrier, clock->paced))
    return FALSE;
  card->now = until;
  clock->plan_changed = barrier <= until;
  return TRUE;
}

void
vc_card_delay (VcCard *card, gint64 duration)
{
  VcClock *clock = card->clock;
  gint64 until;

  vc_lock (card);
  /* From the last time in the trace, so that no delay looks too short there. */
  until = MAX (card->now, clock->stamp) + MAX (duration, 0);
  if (!try_short_delay (card, until)) {
    VcTimer timer;

    clock->jump = MAX (clock->jump, until);
    vc_timer_init (card, &timer, wake_hosts);
    vc_timer_set (card, &timer, until);
    vc_clock_update (card);
    while (card->now < until)
      wait_for (card, WAKE_HOSTS);
    g_ptr_array_remove_fast (clock->timers, &timer);
    /* The timer may have been what held time back. */
    clock->plan_changed = TRUE;
  }
  vc_unlock (card);
}

static void
end_interrupt_wait (VcCard *card)
{
  card->clock->wakes |= 1U << WAKE_INTERRUPT;
}

/* That spares two changes of thread, and keeps the timer's data in the cache of the host's core. */
static gboolean
run_brief_timer (VcCard *card)
{
  VcClock *clock = card->clock;
  VcTimer *timer = find_next_timer (clock);

  if (!vc_waits_for_host (card) || vc_clock_get_pace (card) != VC_PACE_STREAM || !timer ||
      !is_brief (card, timer) || clock->running != NEVER || clock->work_waiters > 0)
    return FALSE;
  vc_clock_update (card);
  if (timer->deadline > card->now || timer->held_until > clock->wall)
    return FALSE;
  clock->left_to_host = clock->wall + HOST_HEAD_START;
  clock->plan_changed = TRUE;
  run_timer (card, timer);
  return TRUE;
}

gboolean
vc_card_wait_interrupt (VcCard *card, gint64 timeout)
{
  VcClock *clock = card->clock;
  gboolean level;

  vc_lock (card);
  if (!clock->interrupt && !clock->woken && timeout > 0) {
    VcTimer *timer = &clock->interrupt_timeout;

    vc_timer_set (card, timer, card->now + MIN (timeout, 3600 * CX_SECOND));
    while (!clock->interrupt && !clock->woken && timer->armed) {
      if (run_brief_timer (card))
        continue;
      clock->plan_changed |= clock->left_to_host != 0;
      clock->left_to_host = 0;
      wait_for (card, WAKE_INTERRUPT);
    }
    vc_timer_cancel (card, timer);
  }
  clock->woken = FALSE;
  level = clock->interrupt;
  if (level && vc_waits_for_host (card))
    clock->left_to_host = clock->wall + HOST_HEAD_START;
  vc_unlock (card);
  return level;
}

void
vc_card_wake (VcCard *card)
{
  vc_lock (card);
  card->clock->woken = TRUE;
  end_interrupt_wait (card);
  vc_unlock (card);
}

void
vc_clock_create (VcCard *card)
{
  VcClock *clock = g_new0 (VcClock, 1);

  card->clock = clock;
  clock->timers = g_ptr_array_new ();
  clock->running = NEVER;
  clock->wall = wall_time ();
  for (guint i = 0; i < WAKE_KINDS; i++)
    g_cond_init (&clock->conds[i]);
  vc_timer_init (card, &clock->interrupt_timeout, end_interrupt_wait);
  clock->interrupt_timeout.is_brief = vc_timer_always;
}

void
vc_clock_start (VcCard *card)
{
  card->clock->thread = g_thread_new ("cx2341x-card", run_thread, card);
}

void
vc_clock_stop (VcCard *card)
{
  VcClock *clock = card->clock;

  if (!clock->thread)
    return;
  vc_lock (card);
  clock->stopping = TRUE;
  clock->wakes |= 1U << WAKE_THREAD;
  vc_unlock (card);
  g_thread_join (clock->thread);
  clock->thread = NULL;
  clock->thread_alarm = 0;
  /* Their owners are about to be freed. */
  g_ptr_array_set_size (clock->timers, 0);
}

void
vc_clock_destroy (VcCard *card)
{
  for (guint i = 0; i < WAKE_KINDS; i++)
    g_cond_clear (&card->clock->conds[i]);
  g_ptr_array_unref (card->clock->timers);
  g_clear_pointer (&card->clock, g_free);
}
