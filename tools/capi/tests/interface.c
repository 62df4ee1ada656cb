// Prints one command of each kind, encoded, and tests the queries and the errors.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lockstride.h"

#define EXPECT(truth) \
    if (!(truth)) fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #truth, ls_last_error()), exit(1)
#define OK(call) EXPECT((call) == LS_OK)

static void print_every_command(void) {
    const uint32_t agents[] = {1, 9};
    const LsPoint corners[] = {{0, 0}, {1, 0}, {1.5, -2.1}};
    const LsGoal zones[] = {{.is_zone = 1, .zone = 1}, {.is_zone = 1, .zone = 2}};
    const LsGoal stops[] = {{.x = 1.5, .y = -2.1, .interest = 2}, {.is_zone = 1, .zone = 1}};
    const LsSpawn spawn = {.x = 1.5, .y = -2.1, .count = 2, .profile = 3, .leave = 1, .radius = 0.5,
                           .tag = 1ull << 40, .in_group = 1, .group = 4};
    const LsGroup group = {.dominance = 0.5, .patience = 60, .flocking = 1, .repeat = 1};
    LsCommands list;
    LsScenario scenario;
    OK(ls_scenario_parse("[situation.a]", "", &scenario));
    OK(ls_commands_new(&list));
    OK(ls_commands_from(list, 2, 6, true));
    OK(ls_spawn(list, &spawn, stops, 1));
    OK(ls_remove(list, agents, 2));
    OK(ls_teleport(list, 3, 1.5, -2.1));
    OK(ls_stop(list, agents, 2));
    OK(ls_hold(list, agents, 2));
    OK(ls_set_speed(list, agents, 2, 0.75));
    OK(ls_set_radius(list, agents, 2, 0.75));
    OK(ls_set_profile(list, agents, 2, 4));
    OK(ls_set_tag(list, 3, 1ull << 40));
    OK(ls_move(list, agents, 2, zones, 2, true));
    OK(ls_queue(list, agents, 2, zones, 2, true));
    OK(ls_patrol(list, agents, 2, stops, 2));
    OK(ls_follow(list, agents, 2, 4));
    OK(ls_formation(list, agents, 2, 1.5, -2.1));
    OK(ls_drive(list, 3, 1.5, -2.1));
    OK(ls_add_obstacle(list, 1ull << 40, corners, 3));
    OK(ls_remove_obstacle(list, 1ull << 40));
    OK(ls_open_door(list, 3));
    OK(ls_close_door(list, 3));
    OK(ls_mix(list, (const uint8_t[]){7, 8}, 2));
    OK(ls_alarm_around(list, 1.5, -2.1, 0.75));
    OK(ls_alarm_zone(list, 3));
    OK(ls_alarm_everywhere(list));
    OK(ls_set_panic(list, agents, 2, 0.75));
    OK(ls_fell(list, agents, 2));
    OK(ls_raise(list, agents, 2));
    OK(ls_remove_situation(list, 3));
    OK(ls_paint(list, 3, corners, 3, 0.5, true));
    OK(ls_assign(list, agents, 2, 4));
    OK(ls_unassign(list, agents, 2, 4));
    OK(ls_set_signal(list, 3, true));
    OK(ls_join_group(list, agents, 2, 4));
    OK(ls_leave_group(list, agents, 2));
    OK(ls_dissolve_group(list, 3));
    OK(ls_set_mood(list, agents, 2, 0.75, -1));
    OK(ls_set_observer(list, 3, 1.5, -2.1));
    OK(ls_remove_observer(list, 3));
    OK(ls_add_situation(list, 5, scenario, 0));
    OK(ls_form_group(list, agents, 2, 4, &group, stops, 2));
    OK(ls_add_profile(list, "ogre", "radius = 1\nspeed = 2"));
    OK(ls_change_profile(list, 4, "radius = 0.5\nspeed = 3"));

    uint8_t bytes[2000];
    uint32_t length;
    OK(ls_commands_encode(list, bytes, sizeof bytes, &length));
    OK(ls_commands_clear(list));
    EXPECT(ls_commands_decode(list, bytes, length - 1, LS_NONE) == LS_BAD_INPUT);
    OK(ls_commands_decode(list, bytes, length, LS_NONE));
    OK(ls_commands_encode(list, bytes, sizeof bytes, &length));
    for (uint32_t i = 0; i < length; i++) printf("%02x", bytes[i]);
    printf("\n");
    OK(ls_free(list));
    OK(ls_free(scenario));
}

static void test_a_patch(void) {
    LsScenario before, after;
    LsWorld world, loaded, patched;
    LsOrder order;
    uint32_t count, found;
    uint8_t bundle[4000];
    char changes[200];
    OK(ls_scenario_parse("zone.b.rect = [9, 0, 12, 3]\nspawn = [{ at = [0, 0], goal = 'b' }]", "", &before));
    OK(ls_scenario_parse("zone.a.rect = [0, 9, 3, 12]\nzone.b.rect = [9, 0, 12, 3]", "", &after));
    OK(ls_world_new(before, &world));
    OK(ls_world_bundle(world, bundle, sizeof bundle, &count));
    EXPECT(ls_world_from_bundle(bundle, count - 1, &loaded) == LS_BAD_INPUT);
    OK(ls_world_from_bundle(bundle, count, &loaded));
    OK(ls_world_carry_over(loaded, after, &patched));
    EXPECT(ls_world_changes(patched, changes, 200, &count) == LS_OK && strstr(changes, "zone `a` was added\n"));
    EXPECT(ls_world_orders(patched, 0, &order, 1, &count) == LS_OK && order.kind == LS_ORDER_MOVE_TO_ZONES);
    EXPECT(ls_world_order_zones(patched, 0, 0, &found, 1, &count) == LS_OK && found == 1);
    EXPECT(ls_world_find_profile(patched, "default", &found) == LS_OK && found == 0);
    const uint32_t handles[] = {before, after, world, loaded, patched};
    for (int i = 0; i < 5; i++) OK(ls_free(handles[i]));
}

static void test_a_blocked_way(void) {
    LsScenario scenario;
    LsWorld world;
    LsEvent events[2];
    LsWait wait;
    uint32_t count;
    OK(ls_scenario_parse("map.wkt = 'POLYGON ((0 0, 20 0, 20 1, 0 1, 0 0))'\nevent = [{ tick = 1, hold = 0 }]\n"
                         "spawn = [{ at = [10, 0.5] }, { at = [2, 0.5], goal = [18, 0.5], tick = 1 }]",
                         "", &scenario));
    OK(ls_world_new(scenario, &world));
    OK(ls_world_step(world, 0));
    OK(ls_world_events(world, events, 2, &count));
    EXPECT(count == 2 && events[1].kind == LS_EVENT_BLOCKED && events[1].agent == 1 && events[1].subject == 0);
    EXPECT(ls_world_wait_reason(world, 1, &wait) == LS_OK && wait.kind == LS_WAIT_BODY && wait.subject == 0);
    EXPECT(ls_world_wait_reason(world, 0, &wait) == LS_OK && wait.kind == LS_WAIT_NOTHING);
    EXPECT(ls_world_wait_reason(world, 2, &wait) == LS_NOT_FOUND);
    OK(ls_free(world));
    OK(ls_free(scenario));
}

int main(void) {
    print_every_command();
    test_a_blocked_way();
    test_a_patch();

    LsScenario scenario;
    LsWorld world, copy;
    LsCommands list;
    uint32_t count, door, found;
    OK(ls_scenario_new(&scenario));
    OK(ls_scenario_add_grid(scenario, 0, 0, 10, 2, (const uint8_t[]){1, 1, 1, 0}, 4));
    OK(ls_scenario_add_door(scenario, "gate", 0, 10, 10, 10, false, &door));
    OK(ls_scenario_set_profile(scenario, "default", "speed = 3", &found));
    EXPECT(ls_scenario_set_profile(scenario, "a", "sped = 3", &found) == LS_BAD_INPUT);
    EXPECT(strstr(ls_last_error(), "did you mean `speed`"));
    EXPECT(ls_scenario_find(scenario, LS_KIND_DOOR, "gate", &found) == LS_OK && found == door);
    EXPECT(ls_scenario_find(scenario, LS_KIND_ZONE, "gate", &found) == LS_NOT_FOUND);
    OK(ls_world_new(scenario, &world));
    OK(ls_commands_new(&list));
    OK(ls_spawn(list, &(LsSpawn){.x = 1, .y = 5, .count = 1}, &(LsGoal){.x = 19, .y = 5}, 1));
    OK(ls_open_door(list, 7));
    OK(ls_world_step(world, list));
    char cause[64];
    EXPECT(ls_world_refusal(world, 1, cause, 64, &count) == LS_OK && !strcmp(cause, "there is no door 7"));

    float xy[2];
    int32_t fixed[2];
    LsHit hit;
    LsReport report, other;
    OK(ls_world_clone(world, &copy));
    OK(ls_world_step(world, 0));
    EXPECT(ls_world_positions(world, 0.5, xy, 2, &count) == LS_OK && fabs(xy[0] - 1.15) < 1e-3 && xy[1] == 5);
    EXPECT(ls_world_positions_fixed(world, fixed, 2, &count) == LS_OK && fixed[1] == 5 << 16);
    EXPECT(ls_world_cast_ray(world, 5, 5, 5, 15, &hit) == LS_OK && hit.distance == 5 && hit.normal.y == -1);

    EXPECT(ls_world_save(world, NULL, 0, &count) == LS_SHORT_BUFFER);
    uint8_t *save = malloc(count);
    OK(ls_world_save(world, save, count, &count));
    OK(ls_world_report(world, &report));
    OK(ls_world_copy(world, copy));
    EXPECT(ls_world_report(world, &other) == LS_OK && other.tick == 1);
    EXPECT(ls_world_restore(world, save, count - 1) == LS_BAD_INPUT);
    OK(ls_world_restore(world, save, count));
    EXPECT(ls_world_report(world, &other) == LS_OK && !memcmp(report.hash, other.hash, 32));
    free(save);

    EXPECT(ls_world_report(world, NULL) == LS_NULL);
    EXPECT(ls_stop(list, NULL, 1) == LS_NULL);
    EXPECT(ls_scenario_parse(NULL, "", &found) == LS_NULL);
    EXPECT(ls_world_positions(world, 1, xy, 1, &count) == LS_SHORT_BUFFER && count == 2);
    EXPECT(ls_world_positions(world, NAN, xy, 2, &count) == LS_BAD_ARGUMENT);
    EXPECT(ls_teleport(list, 0, 1e30, INFINITY) == LS_BAD_ARGUMENT);
    EXPECT(ls_world_record(world, "") == LS_IO);
    EXPECT(ls_world_step(list, world) == LS_STALE_HANDLE);
    OK(ls_free(world));
    EXPECT(ls_world_step(world, 0) == LS_STALE_HANDLE && ls_free(world) == LS_STALE_HANDLE);
    OK(ls_free(copy));
    OK(ls_free(list));
    OK(ls_free(scenario));
    return 0;
}
