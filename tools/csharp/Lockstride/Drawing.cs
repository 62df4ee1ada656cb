using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>What World.Lines draws.</summary>
    public enum Overlay : uint { Mesh, Roadmap, Ground, Obstacles, Zones, Doors, Links, Rooms, Portals, Crowds }

    /// <summary>One line of a drawing. Item is the id or the index of what it belongs to.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Line
    {
        public Point From, To;
        public ulong Item;
    }

    /// <summary>The agents in one cell of the grid of dense crowds.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct GridCell
    {
        public Point Corner, PreferredVelocity;
        public double Size, Density;
        public uint Members;
        private uint reserved;
    }

    // For debug drawing. These make garbage.
    public sealed partial class World
    {
        /// <summary>The lines of an overlay. Only a mesh and a roadmap depend on the profile.</summary>
        public Line[] Lines(Overlay overlay, uint profile = 0) =>
            All((Line[] buffer, uint capacity, out uint count) =>
                Native.ls_world_lines(Id, (uint)overlay, profile, buffer, capacity, out count));

        /// <summary>The occupied cells of the grid of dense crowds.</summary>
        public GridCell[] Grid() =>
            All((GridCell[] buffer, uint capacity, out uint count) =>
                Native.ls_world_grid(Id, buffer, capacity, out count));
    }

    public partial struct MapView
    {
        /// <summary>The edges of the cells of the flow field to a goal. It searches the whole map.</summary>
        public Line[] FieldLines(Goal[] goal)
        {
            MapView map = this;
            return world.All((Line[] buffer, uint capacity, out uint count) => Native.ls_map_field_lines(
                map.world.Id, map.profile, goal, Handle.Length(goal), map.radius, buffer, capacity, out count));
        }

        /// <summary>That field's direction at each point; zero at the goal, and where no path leads there.</summary>
        public Point[] FieldDirections(Goal[] goal, Point[] at)
        {
            var directions = new Point[Handle.Length(at)];
            uint count;
            world.Do(Native.ls_map_field_directions(world.Id, profile, goal, Handle.Length(goal), radius, at,
                Handle.Length(at), directions, Handle.Length(directions), out count));
            return directions;
        }
    }
}
