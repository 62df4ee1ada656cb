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
    OK(ls_add_profile(list, "ogre", "radius = 1\nspeed = 2\nreverse_speed = 0.5\nmass = 4\nfriction = 8\ntraffic = false"));
    OK(ls_change_profile(list, 4, "radius = 0.5\nspeed = 3\nreverse_speed = 1\nmass = 2\nfriction = 3"));
    OK(ls_approach(list, agents, 2, &(LsTarget){.kind = LS_TARGET_AGENT, .id = 4}, 2, 0.75));
    OK(ls_approach(list, agents, 2, &(LsTarget){.kind = LS_TARGET_OBSTACLE, .id = 1ull << 40}, 2, 0));
    OK(ls_approach(list, agents, 2, &(LsTarget){.kind = LS_TARGET_ZONE, .id = 3}, 2, 0));
    OK(ls_approach(list, agents, 2, &(LsTarget){.kind = LS_TARGET_POINT, .point = {1.5, -2.1}}, 2, 0));
    OK(ls_face(list, agents, 2, 1.5, -2.1));
    OK(ls_formation_facing(list, agents, 2, 1.5, -2.1, 1, 0));
    OK(ls_impulse(list, agents, 2, 1.5, -2.1));
    OK(ls_blast(list, 1.5, -2.1, 0.75, 6));
    OK(ls_add_ground(list, corners, 3));
    OK(ls_remove_ground(list, corners, 3, true));
    OK(ls_add_zone(list, 5, "pond", corners, 3, 2, 0.5, "water", true));
    OK(ls_remove_zone(list, 5));
    OK(ls_set_terrain(list, 5, "ice"));
    OK(ls_set_terrain(list, 5, ""));
    OK(ls_add_door(list, 7, "gate", 0, 0, 1.5, -2.1, false, 6));
    OK(ls_remove_door(list, 7));
    const LsLink lift = {.to = {1.5, -2.1}, .time = 2, .cost = 3, .capacity = 4, .layers = 5, .both_ways = 1, .shut = 1};
    OK(ls_add_link(list, 8, "lift", &lift));
    OK(ls_remove_link(list, 8));
    OK(ls_open_link(list, 8));
    OK(ls_close_link(list, 8));
    OK(ls_end_link(list, agents, 2));

    uint8_t bytes[3000];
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

static LsWorld world_of(const char *toml) {
    LsScenario scenario;
    LsWorld world;
    OK(ls_scenario_parse(toml, "", &scenario));
    OK(ls_world_new(scenario, &world));
    OK(ls_free(scenario));
    return world;
}

// Steps, at first with the list, until agent 0 has an event of this kind, for at most 20 s.
static bool comes(LsWorld world, LsCommands list, LsEventKind kind) {
    for (int tick = 0; tick < 600; tick++) {
        LsEvent events[8];
        uint32_t count;
        OK(ls_world_step(world, list));
        OK(ls_commands_clear(list));
        OK(ls_world_events(world, events, 8, &count));
        for (uint32_t i = 0; i < count; i++)
            if (events[i].kind == kind && events[i].agent == 0) return true;
    }
    return false;
}

static void test_a_fight(void) {
    const LsWorld world = world_of(
        "profile.ogre = { mass = 4, friction = 2 }\n"
        "spawn = [{ at = [0, 0] }, { at = [8, 0] }, { at = [0, 20], profile = 'ogre' }]");
    const uint32_t knight = 0, prey = 1, ogre = 2;
    const LsTarget target = {.kind = LS_TARGET_AGENT, .id = prey};
    LsCommands list;
    LsOrder order;
    LsAgent one, other;
    LsPoint shove;
    uint32_t count;
    char cause[64];
    OK(ls_commands_new(&list));
    OK(ls_approach(list, &knight, 1, &target, 2, 0.5));
    EXPECT(comes(world, list, LS_EVENT_IN_RANGE));
    OK(ls_world_agent(world, knight, &one));
    OK(ls_world_agent(world, prey, &other));
    const double x = other.position.x - one.position.x, y = other.position.y - one.position.y;
    EXPECT(x * x + y * y > 0.99 * 0.99 && x * x + y * y < 2.51 * 2.51); // The ranges, and both radii.
    EXPECT(ls_world_orders(world, knight, &order, 1, &count) == LS_OK && order.kind == LS_ORDER_APPROACH);
    EXPECT(order.target.kind == LS_TARGET_AGENT && order.target.id == prey);
    EXPECT(order.range == 2 && order.min_range == 0.5);
    EXPECT(ls_world_orders(world, prey, &order, 1, &count) == LS_OK && order.target.kind == LS_TARGET_NOTHING);
    OK(ls_teleport(list, prey, 30, 0));
    EXPECT(comes(world, list, LS_EVENT_OUT_OF_RANGE));
    OK(ls_remove(list, &prey, 1));
    EXPECT(comes(world, list, LS_EVENT_TARGET_GONE));

    OK(ls_approach(list, &ogre, 1, &(LsTarget){.kind = LS_TARGET_AGENT, .id = ogre}, 2, 0));
    OK(ls_face(list, &ogre, 1, 0, 0));
    OK(ls_impulse(list, &ogre, 1, 8, 0));
    OK(ls_world_step(world, list));
    EXPECT(ls_world_refusal(world, 0, cause, 64, &count) == LS_OK && strstr(cause, "cannot approach itself"));
    EXPECT(ls_world_refusal(world, 1, cause, 64, &count) == LS_OK && strstr(cause, "no length"));
    EXPECT(ls_world_impulse_velocity(world, ogre, &shove) == LS_OK && shove.x > 1.8 && shove.x <= 2 && shove.y == 0);
    EXPECT(ls_world_impulse_velocity(world, prey, &shove) == LS_NOT_FOUND);

    EXPECT(ls_approach(list, &knight, 1, NULL, 2, 0) == LS_NULL);
    EXPECT(ls_approach(list, &knight, 1, &(LsTarget){.kind = LS_TARGET_NOTHING}, 2, 0) == LS_BAD_ARGUMENT);
    EXPECT(ls_approach(list, &knight, 1, &(LsTarget){.kind = LS_TARGET_ZONE, .id = 1ull << 32}, 2, 0) ==
           LS_BAD_ARGUMENT);
    EXPECT(ls_blast(list, 0, 0, NAN, 1) == LS_BAD_ARGUMENT);
    OK(ls_free(list));
    OK(ls_free(world));
}

static void test_terrain(void) {
    const LsPoint river[] = {{4, 0}, {6, 0}, {6, 10}, {4, 10}}, cave[] = {{10, 0}, {12, 0}, {12, 2}};
    LsScenario scenario;
    LsWorld world;
    LsCommands list;
    LsPoint points[32];
    LsHit hit;
    uint32_t soldier, zone, door, count;
    bool is_so;
    char name[8];
    OK(ls_scenario_new(&scenario));
    OK(ls_scenario_add_grid(scenario, 0, 0, 10, 1, (const uint8_t[]){1}, 1));
    OK(ls_scenario_set_bounds(scenario, 0, 0, 20, 10));
    OK(ls_scenario_set_profile(scenario, "soldier", "terrain.water = 'blocked'", &soldier));
    OK(ls_scenario_add_terrain_grid(scenario, "marsh", 0, 0, 1, 2, (const uint8_t[]){0, 1}, 2));
    OK(ls_scenario_add_terrain(scenario, "sand", river, 4));
    OK(ls_scenario_add_zone(scenario, "river", river, 4, 1, 1, &zone));
    OK(ls_scenario_set_terrain(scenario, zone, "water"));
    OK(ls_scenario_add_door(scenario, "gate", 8, 0, 8, 10, false, &door));
    OK(ls_scenario_set_pass_layers(scenario, door, 1));
    OK(ls_world_new(scenario, &world));
    EXPECT(ls_world_terrain_at(world, 1.5, 0.5, name, 8, &count) == LS_OK && !strcmp(name, "marsh"));
    EXPECT(ls_world_bounds(world, points, 2, &count) == LS_OK && points[1].x == 20);
    EXPECT(ls_map_is_walkable(world, soldier, 5, 5, &is_so) == LS_OK && !is_so);
    EXPECT(ls_map_cast_ray(world, soldier, 1, 5, 9, 5, &hit) == LS_OK && hit.distance == 3);
    EXPECT(ls_map_nearest_walkable(world, soldier, 4.5, 5, 1, points) == LS_OK && fabs(points[0].x - 3) < 0.1);
    EXPECT(ls_map_walls(world, 0, points, 32, &count) == LS_OK && count == 8);
    EXPECT(ls_map_walls(world, 9, points, 32, &count) == LS_BAD_ARGUMENT && count == 0);
    count = 7;
    EXPECT(ls_map_field_lines(world, 0, &(LsGoal){.is_zone = 1, .zone = 99}, 1, 0, NULL, 0, &count) == LS_NOT_FOUND);
    EXPECT(count == 0);
    LsLine lines[4];
    EXPECT(ls_world_lines(world, LS_OVERLAY_GROUND, 0, lines, 4, &count) == LS_OK && count == 4);
    EXPECT(lines[0].to.x == lines[1].from.x && lines[3].to.y == lines[0].from.y);
    EXPECT(ls_world_lines(world, 99, 0, lines, 4, &count) == LS_BAD_ARGUMENT);

    OK(ls_commands_new(&list));
    OK(ls_set_terrain(list, zone, ""));
    OK(ls_add_ground(list, cave, 3));
    OK(ls_world_next_zone_id(world, &zone));
    OK(ls_add_zone(list, zone, "cave", cave, 3, 1, 1, "", false));
    OK(ls_world_next_door_id(world, &door));
    OK(ls_add_door(list, door, "hatch", 11, 0, 11, 1, true, 0));
    OK(ls_world_step(world, list));
    EXPECT(ls_world_find_zone(world, "cave", &count) == LS_OK && count == 1);
    EXPECT(ls_world_find_door(world, "hatch", &count) == LS_OK && count == 1);
    EXPECT(ls_world_terrain_at(world, 5, 5, name, 8, &count) == LS_OK && !strcmp(name, "sand"));
    EXPECT(ls_map_is_walkable(world, soldier, 11.5, 0.5, &is_so) == LS_OK && is_so);
    OK(ls_map_find_path(world, soldier, 1, 5, &(LsGoal){.x = 9, .y = 5}, 1, 0, &is_so, points, 32, &count));
    EXPECT(is_so && count == 2);
    OK(ls_free(list));
    OK(ls_free(world));
    OK(ls_free(scenario));
}

static void test_the_spatial_index(void) {
    const LsWorld world = world_of(
        "profile.red.layers = [1]\nprofile.ghost.layers = []\nzone.camp.rect = [4, -1, 10, 1]\n"
        "spawn = [{ at = [0, 0] }, { at = [2, 0] }, { at = [5, 0], profile = 'red' },\n"
        "{ at = [9, 0], profile = 'red' }, { at = [0, 30], profile = 'ghost' }]");
    const uint32_t all = LS_ALL_LAYERS, blue = 1 << 0, red = 1 << 1;
    uint32_t ids[5], count;
    LsAgent agent;
    LsNearestPair pairs[2];
    LsBodyHit hit;
    EXPECT(ls_bodies_nearest(world, &(LsBodyFilter){all, 0, LS_NONE, 0}, 0, 0, INFINITY, &agent) == LS_OK && agent.id == 1);
    EXPECT(ls_bodies_nearest(world, NULL, 0, 29, 2, &agent) == LS_OK && agent.id == 4);
    EXPECT(ls_bodies_nearest(world, &(LsBodyFilter){red, LS_NONE, LS_NONE, 0}, 0, 0, 6, &agent) == LS_OK && agent.position.x == 5);
    EXPECT(ls_bodies_nearest(world, &(LsBodyFilter){red, LS_NONE, LS_NONE, 0}, 0, 0, 4, &agent) == LS_NOT_FOUND);
    OK(ls_bodies_k_nearest(world, NULL, 6, 0, 3, INFINITY, ids, 5, &count));
    EXPECT(count == 3 && ids[0] == 2 && ids[1] == 3 && ids[2] == 1);
    OK(ls_bodies_nearest_to_each(world, &(LsBodyFilter){red, LS_NONE, LS_NONE, 0}, blue, 4, pairs, 2, &count));
    EXPECT(count == 1 && pairs[0].seeker == 1 && pairs[0].nearest == 2);
    OK(ls_bodies_in_circle(world, &(LsBodyFilter){all, 0, LS_NONE, 0}, 0, 0, 5.5, ids, 5, &count));
    EXPECT(count == 2 && ids[0] == 1 && ids[1] == 2);
    EXPECT(ls_bodies_in_box(world, &(LsBodyFilter){red, LS_NONE, LS_NONE, 0}, 6, 1, 1, -1, ids, 5, &count) == LS_OK && count == 1 && ids[0] == 2);
    EXPECT(ls_bodies_in_zone(world, &(LsBodyFilter){all, 2, LS_NONE, 0}, 0, ids, 5, &count) == LS_OK && count == 1 && ids[0] == 3);
    OK(ls_bodies_cast_ray(world, &(LsBodyFilter){all, 0, LS_NONE, 0}, 0, 0, 20, 0, &hit));
    EXPECT(hit.agent.id == 1 && hit.distance == 1.75 && hit.point.x == 1.75 && hit.normal.x == -1);
    OK(ls_bodies_cast_disc(world, &(LsBodyFilter){red, LS_NONE, LS_NONE, 0}, 0, 0, 20, 0, 0.5, &hit));
    EXPECT(hit.agent.id == 2 && hit.distance == 4.25);
    EXPECT(ls_bodies_cast_ray(world, NULL, 0, 1, 20, 1, &hit) == LS_NOT_FOUND);

    EXPECT(ls_bodies_k_nearest(world, NULL, 0, 0, LS_NONE, INFINITY, ids, 2, &count) == LS_SHORT_BUFFER);
    EXPECT(count == 5);
    EXPECT(ls_bodies_in_zone(world, NULL, 1, ids, 5, &count) == LS_NOT_FOUND);
    EXPECT(ls_bodies_nearest(world, NULL, 0, 0, NAN, &agent) == LS_BAD_ARGUMENT);
    EXPECT(ls_bodies_nearest(world, NULL, 0, 0, -1, &agent) == LS_NOT_FOUND);
    EXPECT(ls_bodies_nearest(world, NULL, -32768, -32768, INFINITY, &agent) == LS_OK && agent.id == 0);
    OK(ls_bodies_cast_disc(world, NULL, -32768, -32768, 32767, 32767, 32767, &hit));
    EXPECT(ls_bodies_nearest(world, &(LsBodyFilter){all, LS_NONE, LS_NONE, 1}, 0, 0, 9, &agent) == LS_BAD_ARGUMENT);
    EXPECT(ls_bodies_cast_ray(world, NULL, 0, 0, 20, 0, NULL) == LS_NULL);
    OK(ls_free(world));
}

static void test_spawn_receipts(void) {
    const LsWorld world = world_of("spawn = [{ at = [0, 9], tick = 1 }]");
    LsCommands list;
    LsSpawnReceipt receipts[3], receipt;
    uint32_t count, index;
    OK(ls_commands_new(&list));
    OK(ls_alarm_around(list, 90, 90, 1));
    OK(ls_commands_from(list, 2, 7, false));
    EXPECT(ls_commands_count(list, &index) == LS_OK && index == 1);
    OK(ls_spawn(list, &(LsSpawn){.count = 3}, NULL, 0));
    // The lower player's command applies first, though it is later in the list.
    OK(ls_commands_from(list, 1, 0, false));
    OK(ls_spawn(list, &(LsSpawn){.x = 9, .count = 1}, NULL, 0));
    OK(ls_world_step(world, list));
    EXPECT(ls_world_spawns(world, receipts, 3, &count) == LS_OK && count == 3);
    EXPECT(receipts[0].scheduled && receipts[1].first == 1 && receipts[1].index == 2);
    EXPECT(ls_world_spawn_of(world, 4, &receipt) == LS_OK && receipt.index == index && !receipt.scheduled);
    EXPECT(receipt.first == 2 && receipt.count == 3 && receipt.player == 2 && receipt.sequence == 7);
    EXPECT(ls_world_spawn_of(world, 5, &receipt) == LS_NOT_FOUND);
    OK(ls_free(list));
    OK(ls_free(world));
}

static void test_the_backlog(void) {
    const LsWorld world = world_of(
        "search_budget = 1\nmap.wkt = 'POLYGON ((0 0, 40 0, 40 20, 0 20), (18 4, 22 4, 22 16, 18 16))'");
    LsCommands list;
    LsBacklog backlog;
    OK(ls_commands_new(&list));
    for (int y = 6; y < 14; y++)
        OK(ls_spawn(list, &(LsSpawn){.x = 5, .y = y, .count = 1}, &(LsGoal){.x = 35, .y = y}, 1));
    OK(ls_world_step(world, list));
    OK(ls_world_backlog(world, &backlog));
    EXPECT(backlog.standing > 0 && backlog.standing <= 8 && backlog.walking == 0);
    OK(ls_free(list));
    OK(ls_free(world));
}

// Player 1 comes late, and gets the world and the game's own state: a count of the commands so far.
static void test_a_match(void) {
    LsScenario scenario;
    LsCommands list;
    LsWorld worlds[2];
    LsMatch peers[2];
    LsMatchStatus status;
    LsNotice notice;
    static LsPacket packets[64];
    uint32_t counts[2] = {0, 0}, count, loads = 0, joined = 0;
    OK(ls_scenario_new(&scenario));
    OK(ls_commands_new(&list));
    for (uint32_t own = 0; own < 2; own++) {
        OK(ls_world_new(scenario, &worlds[own]));
        EXPECT(ls_match_new(worlds[own], &(LsMatchSettings){.players = 2, .reserved = {1}}, &peers[own]) == LS_BAD_ARGUMENT);
        OK(ls_match_new(worlds[own], &(LsMatchSettings){.players = 2, .own = own, .has_state = 1}, &peers[own]));
        OK(ls_match_stop_at(peers[own], 450));
    }
    OK(ls_match_status(peers[0], &status));
    EXPECT(status.state == LS_MATCH_WAITING && status.missing == 2);
    OK(ls_match_start_without_missing(peers[0]));
    OK(ls_spawn(list, &(LsSpawn){.count = 3}, NULL, 0));
    OK(ls_match_send(peers[0], list));
    for (uint32_t frame = 0; frame < 520; frame++) {
        for (uint32_t own = 0; own < (frame < 330 ? 1 : 2); own++) {
            OK(ls_match_status(peers[own], &status));
            if (status.wants_state) OK(ls_match_give_state(peers[own], (const uint8_t *)&counts[own], 4));
            OK(ls_match_advance(peers[own]));
            OK(ls_match_take_packets(peers[own], packets, 64, &count));
            for (uint32_t index = 0; index < count && frame >= 330; index++)
                OK(ls_match_receive(peers[packets[index].to], own, packets[index].bytes, packets[index].length));
            while (ls_match_next(peers[own], worlds[own], list, &notice) == LS_OK) {
                if (notice.kind == LS_NOTICE_TICK && ls_commands_count(list, &count) == LS_OK) counts[own] += count;
                if (notice.kind == LS_NOTICE_LOADED)
                    loads += ls_match_loaded_state(peers[own], (uint8_t *)&counts[own], 4, &count) == LS_OK;
                joined += notice.kind == LS_NOTICE_JOINED && notice.player == 1;
            }
        }
    }
    LsReport reports[2];
    LsPeer peer;
    EXPECT(ls_match_peer(peers[0], 1, &peer) == LS_OK && peer.is_playing && peer.ping_ms < 100);
    for (uint32_t own = 0; own < 2; own++) {
        OK(ls_world_report(worlds[own], &reports[own]));
        EXPECT(ls_match_status(peers[own], &status) == LS_OK && status.is_finished && counts[own] == 1);
        OK(ls_free(peers[own]));
        OK(ls_free(worlds[own]));
    }
    EXPECT(loads == 1 && joined == 2 && reports[1].agents == 3 && !memcmp(reports[0].hash, reports[1].hash, 32));
    OK(ls_free(list));
    OK(ls_free(scenario));
}

static void test_floors(void) {
    LsScenario level, deck;
    LsWorld world;
    LsCommands list;
    LsPoint start, goal;
    LsLocation where;
    LsLinkProgress ride;
    uint32_t id, count;
    OK(ls_scenario_new(&level));
    OK(ls_scenario_new(&deck));
    OK(ls_scenario_add_polygon(level, (const LsPoint[]){{0, 0}, {10, 0}, {10, 4}, {0, 4}}, 4));
    OK(ls_scenario_add_polygon(deck, (const LsPoint[]){{16, 0}, {30, 0}, {30, 4}, {16, 4}}, 4));
    OK(ls_scenario_add_floor(level, "deck", 3, deck));
    EXPECT(ls_scenario_add_ramp(level, "x", &(LsRamp){{{9, 0}, {9, 4}}, {{16, 0}, {16, 4}}, 1, 1, 0, 1, {0}}) == LS_BAD_INPUT);
    EXPECT(ls_scenario_add_ramp(level, "x", &(LsRamp){.reserved = {0, 0, 0, 1}}) == LS_BAD_ARGUMENT);
    EXPECT(ls_scenario_add_link(level, "x", &(LsLink){.time = 1, .reserved = 1}, &id) == LS_BAD_ARGUMENT);
    OK(ls_scenario_add_ramp(level, "stairs", &(LsRamp){{{10, 0}, {10, 4}}, {{16, 0}, {16, 4}}, 1, 1, 0, 1, {0}}));
    EXPECT(ls_floors_find(level, "stairs", &id) == LS_OK && id == 2);
    OK(ls_floors_place_near(level, 13, 2, 1, &start));
    EXPECT(ls_floors_locate(level, start.x, start.y, &where) == LS_OK && where.height == 1.5 && where.is_ramp);
    OK(ls_floors_place(level, 1, 28, 2, &goal));
    OK(ls_scenario_add_link(level, "lift", &(LsLink){.from = {1, 2}, .to = goal, .time = 1, .holds = 1}, &id));
    OK(ls_world_new(level, &world));
    OK(ls_commands_new(&list));
    OK(ls_spawn(list, &(LsSpawn){.x = 1, .y = 2, .count = 1}, &(LsGoal){.x = goal.x, .y = goal.y}, 1));
    OK(ls_spawn(list, &(LsSpawn){.place = LS_ON_FLOOR, .zone = 2, .count = 1}, NULL, 0));
    for (int tick = 0; tick < 90; tick++) OK(ls_world_step(world, tick ? 0 : list));
    EXPECT(ls_world_link_progress(world, 0, &ride) == LS_OK && ride.progress == 1 && ride.link == id);
    EXPECT(ls_world_location(world, 1, &where) == LS_OK && where.floor == 2);
    const LsBodyFilter on_stairs = {LS_ALL_LAYERS, LS_NONE, 2, 0};
    uint32_t found[2];
    EXPECT(ls_bodies_in_circle(world, &on_stairs, 1, 2, 99, found, 2, &count) == LS_OK && count == 1 && found[0] == 1);
    OK(ls_commands_clear(list));
    OK(ls_end_link(list, (const uint32_t[]){0}, 1));
    OK(ls_world_step(world, list));
    float xyz[6];
    int32_t fixed[8];
    EXPECT(ls_world_locations(world, 0.5, xyz, 6, &count) == LS_OK && fabs(xyz[0] - 28) < 0.5 && xyz[2] == 3);
    EXPECT(ls_world_locations_fixed(world, fixed, 8, &count) == LS_OK && fixed[2] == 3 << 16 && fixed[3] == 1);
    EXPECT(ls_world_link_progress(world, 0, &ride) == LS_NOT_FOUND);

    const double slope[] = {0, 0, 0, 8, 2, 0, 8, 2, 4, 0, 0, 4};
    const uint32_t corners[] = {0, 1, 2, 0, 2, 3};
    EXPECT(ls_scenario_set_nav_mesh(deck, slope, 12, corners, 5, NULL, 0, false, -1, -1) == LS_BAD_ARGUMENT);
    OK(ls_scenario_set_nav_mesh(deck, slope, 12, corners, 6, NULL, 0, false, -1, -1));
    EXPECT(ls_floors_locate(deck, 4, 1, &where) == LS_OK && where.height == 1);
    OK(ls_free(list));
    OK(ls_free(world));
    OK(ls_free(deck));
    OK(ls_free(level));
}

int main(void) {
    print_every_command();
    test_a_blocked_way();
    test_a_patch();
    test_a_fight();
    test_terrain();
    test_floors();
    test_the_spatial_index();
    test_spawn_receipts();
    test_the_backlog();
    test_a_match();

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
    EXPECT(ls_scenario_set_exit(scenario, 0, true) == LS_BAD_INPUT);
    OK(ls_scenario_add_zone(scenario, "out", (const LsPoint[]){{0, 0}, {1, 0}, {0, 1}}, 3, 1, 1, &found));
    OK(ls_scenario_set_exit(scenario, found, true));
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
