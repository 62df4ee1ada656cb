using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>What a target is. An order that is not an approach has Nothing.</summary>
    public enum TargetKind : uint
    {
        Nothing, Agent, Obstacle, Zone, Point
    }

    /// <summary>What agents approach. It lies in memory as LsTarget does.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct ApproachTarget
    {
        public Point Point;
        public ulong Id;
        public TargetKind Kind;
        private uint reserved;

        /// <summary>An agent's body.</summary>
        public static ApproachTarget Agent(uint id) => new ApproachTarget { Kind = TargetKind.Agent, Id = id };

        /// <summary>An obstacle's outline.</summary>
        public static ApproachTarget Obstacle(ulong id) => new ApproachTarget { Kind = TargetKind.Obstacle, Id = id };

        /// <summary>A zone, with its inside.</summary>
        public static ApproachTarget Zone(uint id) => new ApproachTarget { Kind = TargetKind.Zone, Id = id };

        /// <summary>A point.</summary>
        public static ApproachTarget At(double x, double y) =>
            new ApproachTarget { Kind = TargetKind.Point, Point = new Point(x, y) };
    }

    // The commands of a fight: approaching, facing and throwing.
    public sealed partial class Commands
    {
        /// <summary>Orders agents to between minRange and range of a target, from edge to edge.</summary>
        public void Approach(uint[] agents, ApproachTarget target, double range, double minRange = 0) =>
            Do(Native.ls_approach(Id, agents, Length(agents), ref target, range, minRange));

        /// <summary>Has agents turn to face a direction as soon as they stand. They keep their order.</summary>
        public void Face(uint[] agents, Point direction) =>
            Do(Native.ls_face(Id, agents, Length(agents), direction.X, direction.Y));

        /// <summary>Orders agents to a point in formation, which turns to face a direction.</summary>
        public void FormationFacing(uint[] agents, Point point, Point facing) =>
            Do(Native.ls_formation_facing(Id, agents, Length(agents), point.X, point.Y, facing.X, facing.Y));

        /// <summary>Throws agents at a velocity divided by their mass. The throw fades by their friction.</summary>
        public void Impulse(uint[] agents, Point velocity) =>
            Do(Native.ls_impulse(Id, agents, Length(agents), velocity.X, velocity.Y));

        /// <summary>An impulse away from a point, on every agent whose centre is within a radius of it.</summary>
        public void Blast(Point point, double radius, double speed) =>
            Do(Native.ls_blast(Id, point.X, point.Y, radius, speed));
    }
}
