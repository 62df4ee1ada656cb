// Generated from tools/capi/src by `UPDATE_HEADER=1 cargo test --workspace --test declarations`.
using System;
using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>The functions of lockstride.h.</summary>
    internal static class Native
    {
#if (UNITY_IOS || UNITY_TVOS || UNITY_VISIONOS || UNITY_WEBGL) && !UNITY_EDITOR
        // These platforms link the library into the game.
        private const string Library = "__Internal";
#else
        private const string Library = "lockstride_c";
#endif

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_door(uint @commands, uint @id, byte[] @name, double @x0, double @y0, double @x1, double @y1, [MarshalAs(UnmanagedType.U1)] bool @open, uint @pass_layers);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_ground(uint @commands, Point[] @outline, uint @corners);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_link(uint @commands, uint @id, byte[] @name, [In] ref Link @link);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_obstacle(uint @commands, ulong @id, Point[] @outline, uint @corners);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_profile(uint @commands, byte[] @name, byte[] @keys);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_situation(uint @commands, uint @situation, uint @scenario, uint @definition);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_add_zone(uint @commands, uint @id, byte[] @name, Point[] @outline, uint @corners, double @cost, double @speed_factor, byte[] @terrain, [MarshalAs(UnmanagedType.U1)] bool @is_exit);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_alarm_around(uint @commands, double @x, double @y, double @radius);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_alarm_everywhere(uint @commands);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_alarm_zone(uint @commands, uint @zone);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_approach(uint @commands, uint[] @agents, uint @count, [In] ref ApproachTarget @target, double @range, double @min_range);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_assign(uint @commands, uint[] @agents, uint @count, uint @situation);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_blast(uint @commands, double @x, double @y, double @radius, double @speed);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_cast_disc(uint @world, [In] ref BodyFilter @filter, double @x0, double @y0, double @x1, double @y1, double @radius, out BodyHit @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_cast_ray(uint @world, [In] ref BodyFilter @filter, double @x0, double @y0, double @x1, double @y1, out BodyHit @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_in_box(uint @world, [In] ref BodyFilter @filter, double @x0, double @y0, double @x1, double @y1, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_in_circle(uint @world, [In] ref BodyFilter @filter, double @x, double @y, double @radius, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_in_zone(uint @world, [In] ref BodyFilter @filter, uint @zone, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_k_nearest(uint @world, [In] ref BodyFilter @filter, double @x, double @y, uint @k, double @range, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_nearest(uint @world, [In] ref BodyFilter @filter, double @x, double @y, double @range, out Agent @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_bodies_nearest_to_each(uint @world, [In] ref BodyFilter @filter, uint @seekers, double @range, [Out] NearestPair[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_change_profile(uint @commands, uint @profile, byte[] @keys);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_close_door(uint @commands, uint @door);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_close_link(uint @commands, uint @link);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_clear(uint @commands);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_count(uint @commands, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_decode(uint @commands, byte[] @bytes, uint @length, uint @player);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_encode(uint @commands, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_from(uint @commands, uint @player, uint @sequence, [MarshalAs(UnmanagedType.U1)] bool @skip_dead);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_commands_new(out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_dissolve_group(uint @commands, uint @group);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_drive(uint @commands, uint @agent, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_end_link(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_face(uint @commands, uint[] @agents, uint @count, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_fell(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_floors_find(uint @owner, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_floors_locate(uint @owner, double @x, double @y, out Location @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_floors_name(uint @owner, uint @floor, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_floors_place(uint @owner, uint @floor, double @x, double @y, out Point @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_floors_place_near(uint @owner, double @x, double @y, double @height, out Point @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_follow(uint @commands, uint[] @agents, uint @count, uint @leader);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_form_group(uint @commands, uint[] @agents, uint @count, uint @group, [In] ref Group @settings, Goal[] @goals, uint @stops);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern uint ls_format_version();

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_formation(uint @commands, uint[] @agents, uint @count, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_formation_facing(uint @commands, uint[] @agents, uint @count, double @x, double @y, double @facing_x, double @facing_y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_free(uint @handle);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_hold(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_impulse(uint @commands, uint[] @agents, uint @count, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_join_group(uint @commands, uint[] @agents, uint @count, uint @group);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern IntPtr ls_last_error();

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_leave_group(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_cast_ray(uint @world, uint @profile, double @x0, double @y0, double @x1, double @y1, out Hit @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_field_directions(uint @world, uint @profile, Goal[] @goal, uint @choices, double @radius, Point[] @at, uint @length, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_field_lines(uint @world, uint @profile, Goal[] @goal, uint @choices, double @radius, [Out] Line[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_find_path(uint @world, uint @profile, double @x, double @y, Goal[] @goal, uint @choices, double @radius, [MarshalAs(UnmanagedType.U1)] out bool @reaches_goal, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_is_walkable(uint @world, uint @profile, double @x, double @y, [MarshalAs(UnmanagedType.U1)] out bool @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_nearest_walkable(uint @world, uint @profile, double @x, double @y, double @radius, out Point @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_map_walls(uint @world, uint @profile, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_advance(uint @game);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_give_state(uint @game, byte[] @bytes, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_kick(uint @game, uint @player);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_leave(uint @game);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_loaded_state(uint @game, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_new(uint @world, [In] ref MatchSettings @settings, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_next(uint @game, uint @world, uint @commands, out Notice @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_peer(uint @game, uint @peer, out Peer @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_predicted(uint @game, uint @world);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_receive(uint @game, uint @from, byte[] @bytes, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_rejoin(uint @game);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_send(uint @game, uint @commands);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_start_without_missing(uint @game);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_status(uint @game, out MatchStatus @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_stop_at(uint @game, uint @tick);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_match_take_packets(uint @game, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_mix(uint @commands, byte[] @bytes, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_move(uint @commands, uint[] @agents, uint @count, Goal[] @goal, uint @choices, [MarshalAs(UnmanagedType.U1)] bool @leave);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_open_door(uint @commands, uint @door);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_open_link(uint @commands, uint @link);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_paint(uint @commands, uint @situation, Point[] @stroke, uint @corners, double @radius, [MarshalAs(UnmanagedType.U1)] bool @erase);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_patrol(uint @commands, uint[] @agents, uint @count, Goal[] @goals, uint @stops);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_queue(uint @commands, uint[] @agents, uint @count, Goal[] @goal, uint @choices, [MarshalAs(UnmanagedType.U1)] bool @leave);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_raise(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_door(uint @commands, uint @door);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_ground(uint @commands, Point[] @outline, uint @corners, [MarshalAs(UnmanagedType.U1)] bool @removes_bodies);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_link(uint @commands, uint @link);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_observer(uint @commands, uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_obstacle(uint @commands, ulong @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_situation(uint @commands, uint @situation);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_remove_zone(uint @commands, uint @zone);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern uint ls_rules_version();

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_door(uint @scenario, byte[] @name, double @x0, double @y0, double @x1, double @y1, [MarshalAs(UnmanagedType.U1)] bool @open, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_floor(uint @scenario, byte[] @name, double @height, uint @map);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_grid(uint @scenario, double @x, double @y, double @cell_size, uint @columns, byte[] @cells, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_hole(uint @scenario, Point[] @outline, uint @corners);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_link(uint @scenario, byte[] @name, [In] ref Link @link, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_polygon(uint @scenario, Point[] @outline, uint @corners);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_ramp(uint @scenario, byte[] @name, [In] ref Ramp @ramp);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_terrain(uint @scenario, byte[] @terrain, Point[] @outline, uint @corners);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_terrain_grid(uint @scenario, byte[] @terrain, double @x, double @y, double @cell_size, uint @columns, byte[] @cells, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_add_zone(uint @scenario, byte[] @name, Point[] @outline, uint @corners, double @cost, double @speed_factor, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_built_in(byte[] @name, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_clip(uint @scenario, uint @action, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_decode(byte[] @bytes, uint @length, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_encode(uint @scenario, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_find(uint @scenario, uint @kind, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_new(out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_open(byte[] @path, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_parse(byte[] @toml, byte[] @folder, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_bounds(uint @scenario, double @x0, double @y0, double @x1, double @y1);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_clock(uint @scenario, ulong @seed, uint @tick_rate);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_exit(uint @scenario, uint @zone, [MarshalAs(UnmanagedType.U1)] bool @is_exit);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_nav_mesh(uint @scenario, double[] @xyz, uint @numbers, uint[] @corners, uint @corner_count, uint[] @sizes, uint @polygons, [MarshalAs(UnmanagedType.U1)] bool @z_is_up, double @weld, double @step);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_pass_layers(uint @scenario, uint @door, uint @layers);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_profile(uint @scenario, byte[] @name, byte[] @keys, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_scenario_set_terrain(uint @scenario, uint @zone, byte[] @terrain);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_mood(uint @commands, uint[] @agents, uint @count, double @emotion, double @domination);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_observer(uint @commands, uint @id, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_panic(uint @commands, uint[] @agents, uint @count, double @panic);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_profile(uint @commands, uint[] @agents, uint @count, uint @profile);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_radius(uint @commands, uint[] @agents, uint @count, double @radius);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_signal(uint @commands, uint @signal, [MarshalAs(UnmanagedType.U1)] bool @on);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_speed(uint @commands, uint[] @agents, uint @count, double @speed);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_tag(uint @commands, uint @agent, ulong @tag);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_set_terrain(uint @commands, uint @zone, byte[] @terrain);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_spawn(uint @commands, [In] ref Spawn @spawn, Goal[] @goal, uint @choices);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_stop(uint @commands, uint[] @agents, uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_teleport(uint @commands, uint @agent, double @x, double @y);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_unassign(uint @commands, uint[] @agents, uint @count, uint @situation);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_agent(uint @world, uint @id, out Agent @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_agents(uint @world, [Out] Agent[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_agents_in_box(uint @world, double @x0, double @y0, double @x1, double @y1, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_agents_in_circle(uint @world, double @x, double @y, double @radius, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_agents_in_zone(uint @world, uint @zone, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_backlog(uint @world, out Backlog @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_bounds(uint @world, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_bundle(uint @world, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_carry_over(uint @world, uint @scenario, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_cast_ray(uint @world, double @x0, double @y0, double @x1, double @y1, out Hit @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_changes(uint @world, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_clone(uint @world, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_copy(uint @world, uint @source);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_events(uint @world, [Out] WorldEvent[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_find_door(uint @world, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_find_link(uint @world, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_find_path(uint @world, double @x, double @y, Goal[] @goal, uint @choices, double @radius, [MarshalAs(UnmanagedType.U1)] out bool @reaches_goal, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_find_profile(uint @world, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_find_zone(uint @world, byte[] @name, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_from_bundle(byte[] @bytes, uint @length, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_grid(uint @world, [Out] GridCell[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_ids(uint @world, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_impulse_velocity(uint @world, uint @agent, out Point @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_is_finished(uint @world, [MarshalAs(UnmanagedType.U1)] out bool @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_is_on(uint @world, uint @signal, [MarshalAs(UnmanagedType.U1)] out bool @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_is_open(uint @world, uint @door, [MarshalAs(UnmanagedType.U1)] out bool @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_is_walkable(uint @world, double @x, double @y, [MarshalAs(UnmanagedType.U1)] out bool @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_leader(uint @world, uint @group, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_lines(uint @world, uint @overlay, uint @profile, [Out] Line[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_link_progress(uint @world, uint @agent, out LinkProgress @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_location(uint @world, uint @agent, out Location @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_locations(uint @world, double @alpha, [Out] float[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_locations_fixed(uint @world, [Out] int[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_log(uint @world, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_nearest_agent(uint @world, double @x, double @y, uint @except, out Agent @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_nearest_walkable(uint @world, double @x, double @y, double @radius, out Point @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_new(uint @scenario, out uint @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_next_door_id(uint @world, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_next_link_id(uint @world, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_next_zone_id(uint @world, out uint @id);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_order_zones(uint @world, uint @agent, uint @index, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_orders(uint @world, uint @agent, [Out] Order[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_positions(uint @world, double @alpha, [Out] float[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_positions_fixed(uint @world, [Out] int[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_record(uint @world, byte[] @path);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_refusal(uint @world, uint @index, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_report(uint @world, out Report @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_restore(uint @world, byte[] @bytes, uint @length);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_route(uint @world, uint @agent, [Out] Point[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_save(uint @world, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_set_threads(uint @world, uint @threads);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_situations_of(uint @world, uint @agent, [Out] uint[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_spawn_of(uint @world, uint @agent, out SpawnReceipt @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_spawns(uint @world, [Out] SpawnReceipt[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_step(uint @world, uint @commands);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_stop_recording(uint @world);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_terrain_at(uint @world, double @x, double @y, [Out] byte[] @out, uint @capacity, out uint @count);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_wait_reason(uint @world, uint @agent, out Wait @out);

        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]
        internal static extern Status ls_world_walls(uint @world, [Out] Point[] @out, uint @capacity, out uint @count);
    }
}
