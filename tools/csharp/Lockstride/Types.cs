// These lie in memory as the structs of lockstride.h do, which describes their fields.
using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>A position, a velocity or a direction.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Point
    {
        public double X, Y;

        public Point(double x, double y) { X = x; Y = y; }

        /// <summary>The corners of the box between two opposite ones.</summary>
        public static Point[] Rect(double x0, double y0, double x1, double y1) =>
            new[] { new Point(x0, y0), new Point(x1, y0), new Point(x1, y1), new Point(x0, y1) };
    }

    /// <summary>Somewhere to go. Several zones as one goal mean the nearest.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Goal
    {
        private double x, y, interest;
        private uint isZone, zone;

        /// <summary>A point. A group stays there for so many seconds.</summary>
        public static Goal At(double x, double y, double interest = 0) =>
            new Goal { x = x, y = y, interest = interest };

        /// <summary>A zone.</summary>
        public static Goal In(uint zone, double interest = 0) =>
            new Goal { isZone = 1, zone = zone, interest = interest };
    }

    /// <summary>Where agents are spawned.</summary>
    public enum Place : uint
    {
        AtPoint, InZone, Anywhere,

        /// <summary>On the floor or the ramp whose id is given as Zone.</summary>
        OnFloor
    }

    /// <summary>Agents to add. A radius or a speed of zero is the profile's.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Spawn
    {
        public Point At;
        public double Radius, Speed;
        public ulong Tag;
        public uint Count;
        public Place Place;
        public uint Zone, Profile;
        private uint leave, inGroup, group, reserved;

        public bool Leave { get { return leave != 0; } set { leave = value ? 1u : 0u; } }

        public uint? Group
        {
            get { return inGroup != 0 ? group : (uint?)null; }
            set { inGroup = value.HasValue ? 1u : 0u; group = value ?? 0; }
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    internal struct Group
    {
        public double Dominance, Patience;
        public uint Flocking, Repeat, Leave, Closed;
    }

    /// <summary>How an agent stands with its order.</summary>
    public enum AgentState : uint
    {
        Idle, Moving, Waiting, Arrived, Unreachable, Fallen, OnLink
    }

    /// <summary>An agent. An action or a group that it does not have is World.None.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Agent
    {
        public Point Position, Velocity, Facing;
        public double Radius, Speed, Panic;
        public ulong Tag;
        public uint Id, Profile;
        public AgentState State;
        public uint Action, Group, Band;
    }

    /// <summary>What an order is.</summary>
    public enum OrderKind : uint
    {
        Stop, Hold, Drive, MoveToPoint, MoveToZones, Formation, Follow, Approach, Other
    }

    /// <summary>One of an agent's orders.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Order
    {
        public Point Point;
        public ApproachTarget Target;
        public double Range, MinRange;
        public OrderKind Kind;
        public uint Leader;
        private uint leave, patrol, suspended, onTour;
        private uint reserved0, reserved1, reserved2, reserved3;

        public bool Leave => leave != 0;
        public bool IsPatrol => patrol != 0;
        public bool IsSuspended => suspended != 0;
        public bool IsOnTour => onTour != 0;
    }

    /// <summary>How many agents stand with no route, and how many walk on one that is due to be replaced.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Backlog
    {
        public uint Standing, Walking;
    }

    /// <summary>What an agent waits for.</summary>
    public enum WaitKind : uint
    {
        Nothing, Path, Turn, Body, Door, Signal, Situation, NoWay, Other, Link
    }

    /// <summary>Why an agent waits. The subject is the agent, door, signal, situation or link, or World.None.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Wait
    {
        public WaitKind Kind;
        public uint Subject;
    }

    /// <summary>What has happened.</summary>
    public enum EventKind : uint
    {
        Spawned, Arrived, PassedWaypoint, Left, Removed, Unreachable, Relocated, EnteredZone, LeftZone, Fell,
        Rose, Panicked, Calmed, EnteredSituation, LeftSituation, ChangedGroup, NewLeader, Refused, Other,
        Blocked, InRange, OutOfRange, TargetGone, EnteredLink, LeftLink
    }

    /// <summary>Something that happened in a tick.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct WorldEvent
    {
        public ulong Tag;
        public EventKind Kind;
        public uint Agent, Subject, Sequence;
    }

    /// <summary>The agents that one command has spawned. Index is in the step's list, or in the schedule.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct SpawnReceipt
    {
        public uint First, Count, Player, Sequence, Index;
        private uint scheduled;

        public bool IsScheduled => scheduled != 0;
    }

    /// <summary>Where a world stands.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Report
    {
        private ulong hash0, hash1, hash2, hash3;
        public uint Tick, Agents, Spawned, Events;

        /// <summary>The start of the hash, to compare with the peers'. It makes no garbage.</summary>
        public ulong ShortHash => BigEndian(hash0);

        /// <summary>All of it, in hexadecimal.</summary>
        public string Hash =>
            $"{BigEndian(hash0):x16}{BigEndian(hash1):x16}{BigEndian(hash2):x16}{BigEndian(hash3):x16}";

        private static ulong BigEndian(ulong word) => (ulong)System.Net.IPAddress.NetworkToHostOrder((long)word);
    }

    /// <summary>Where a ray meets a wall.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Hit
    {
        public Point Point, Normal;
        public double Distance;
    }

    /// <summary>What has names in a scenario.</summary>
    public enum Kind : uint
    {
        Profile, Zone, Door, Signal, Action, Situation, Group
    }
}
