/* Chooses between the tree and the products by trying the tree on a few points. */
#include "kernels/cpu/search.h"

mixkde_status VARIANT(search_open)(const kernel_run *run, const point_set *points, search_kind kind,
                                   point_search **opened) {
    cpu_search *search;
    ALLOC_WITH(search, pool_new_owner(sizeof *search));
    *opened = &search->head;
    search->points = *points;
    TRY(VARIANT(tree_build)(run, search));
    search->head.row = search->tree.row;
    const bool open = kind == SEARCH_ANY || kind == SEARCH_SPANNING;
    const bool spans = kind == SEARCH_SPANNING || kind == SEARCH_TREE;
    const double setup = kind == SEARCH_SPANNING ? SIEVE_ROW_COST + SIEVE_ROOT_COST * sqrt(points->n) : 0;
    if (points->d > TREE_COLUMNS)
        kind = SEARCH_PRODUCTS;
    else if (open && points->d <= ALWAYS_TREE_COLUMNS)
        kind = SEARCH_TREE;
    if (kind != SEARCH_TREE)
        TRY(VARIANT(products_plan)(run, search));
    if (kind != SEARCH_TREE && kind != SEARCH_PRODUCTS) {
        double radius = 0;
        const double tree_cost =
            (spans ? ROUNDED_OPERATION_COST : TREE_OPERATION_COST) * VARIANT(tree_probe)(search, &radius);
        kind = tree_cost < VARIANT(products_cost)(search, radius) + setup ? SEARCH_TREE : SEARCH_PRODUCTS;
    }
    search->head.kind = kind;
    search->head.tree = kind == SEARCH_TREE ? &search->tree : NULL;
    return spans && kind == SEARCH_TREE ? VARIANT(tree_round)(run, search) : MIXKDE_OK;
}

mixkde_status VARIANT(search_all)(const kernel_run *run, point_search *head, neighbour_lists *lists) {
    cpu_search *search = (cpu_search *)head;
    if (head->kind == SEARCH_TREE)
        return VARIANT(tree_all)(run, search, lists);
    TRY(VARIANT(products_pack)(run, search));
    return VARIANT(products_all)(run, search, lists);
}

mixkde_status VARIANT(search_foreign)(const kernel_run *run, point_search *head, const foreign_request *request,
                                      neighbour_lists *lists) {
    cpu_search *search = (cpu_search *)head;
    if (head->kind == SEARCH_TREE)
        return VARIANT(tree_foreign)(run, search, request, lists);
    TRY(VARIANT(products_pack)(run, search));
    return VARIANT(products_foreign)(run, search, request, lists);
}
