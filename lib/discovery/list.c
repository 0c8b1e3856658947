/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "discovery/cards.h"

#include <cx2341x/discovery.h>

typedef struct {
  Cx2341xCardEntry entry;
  CxCard *card; /* holds the entry's strings */
} OwnedEntry;

static void
free_entry (gpointer data)
{
  cx_card_free (((OwnedEntry *) data)->card);
  g_free (data);
}

static OwnedEntry *
wrap_card (CxCard *card)
{
  OwnedEntry *owned = g_new (OwnedEntry, 1);

  owned->card = card;
  owned->entry = (Cx2341xCardEntry){
    .id = card->id,
    .name = card->name,
    .driver = card->driver,
    .sysfs_path = card->sysfs_path,
    .node = card->nodes[CX_NODE_MPEG],
    .vendor_id = card->vendor_id,
    .product_id = card->product_id,
    .capabilities = card->capabilities & ~CX2341X_CAN_RADIO,
    .usable = cx_card_check_driver (card, NULL),
  };
  return owned;
}

GPtrArray *
cx2341x_list_cards (void)
{
  g_autoptr (GPtrArray) cards = cx_cards_scan ();
  GPtrArray *entries = g_ptr_array_new_with_free_func (free_entry);

  while (cards->len > 0)
    g_ptr_array_add (entries, wrap_card (g_ptr_array_steal_index (cards, 0)));
  return entries;
}
