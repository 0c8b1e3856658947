/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The requests of the guest's `card` command, which handles and inspects the virtual cards. */
#pragma once

#include "slot.h"

/* Serves until QEMU closes the socket, then closes it too. A request is one line, "SLOT VERB
 * ARGUMENT"; the reply is any number of lines, then "ok" or "error TEXT". */
void control_serve (int socket, Slot *const *slots, guint count);
