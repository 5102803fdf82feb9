// The 22 queries of TPC-H, with the validation parameters of its specification, as verbs.

/** `api` is the sparkverb module. Each query has the columns of its SQL form, in their order. */
export function tpchVerbs({ desc, ifElse, n, scalar }, tables) {
  const { customer, lineitem, nation, orders, part, partsupp, region, supplier } = tables;
  const day = (text) => new Date(text);
  const during = (column, from, to) => column.gte(day(from)).and(column.lt(day(to)));
  const net = (c) => c.l_extendedprice.mul(c.l_discount.neg().add(1));
  const revenue = (c) => ({ revenue: net(c).sum() });
  const nationNamed = (name) => nation.filter((c) => c.n_name.eq(name));
  const nationsOf = (name) =>
    nation.innerJoin(
      region.filter((c) => c.r_name.eq(name)),
      { by: { n_regionkey: "r_regionkey" } },
    );
  const nationAs = (key, name) => nation.transmute((c) => ({ [key]: c.n_nationkey, [name]: c.n_name }));
  const late = lineitem.filter((c) => c.l_receiptdate.gt(c.l_commitdate));
  const ofOrder = { by: { l_orderkey: "o_orderkey" } };
  const ofPart = { by: { l_partkey: "p_partkey" } };
  const ofSupplier = { by: { l_suppkey: "s_suppkey" } };
  const inNation = { by: { s_nationkey: "n_nationkey" } };
  const toOrders = { by: { c_custkey: "o_custkey" } };
  const toLines = { by: { o_orderkey: "l_orderkey" } };

  return {
    1: () =>
      lineitem
        .filter((c) => c.l_shipdate.lte(day("1998-09-02")))
        .groupBy("l_returnflag", "l_linestatus")
        .summarise((c) => ({
          sum_qty: c.l_quantity.sum(),
          sum_base_price: c.l_extendedprice.sum(),
          sum_disc_price: net(c).sum(),
          sum_charge: net(c).mul(c.l_tax.add(1)).sum(),
          avg_qty: c.l_quantity.mean(),
          avg_price: c.l_extendedprice.mean(),
          avg_disc: c.l_discount.mean(),
          count_order: n(),
        }))
        .arrange("l_returnflag", "l_linestatus"),
    2: () =>
      part
        .filter((c) => c.p_size.eq(15).and(c.p_type.endsWith("BRASS")))
        .innerJoin(partsupp, { by: { p_partkey: "ps_partkey" } })
        .innerJoin(supplier, { by: { ps_suppkey: "s_suppkey" } })
        .innerJoin(nationsOf("EUROPE"), inNation)
        .groupBy("p_partkey")
        .sliceMin("ps_supplycost")
        .ungroup()
        .arrange(desc("s_acctbal"), "n_name", "s_name", "p_partkey")
        .select("s_acctbal", "s_name", "n_name", "p_partkey", "p_mfgr", "s_address", "s_phone", "s_comment")
        .head(100),
    3: () =>
      customer
        .filter((c) => c.c_mktsegment.eq("BUILDING"))
        .innerJoin(
          orders.filter((c) => c.o_orderdate.lt(day("1995-03-15"))),
          toOrders,
        )
        .innerJoin(
          lineitem.filter((c) => c.l_shipdate.gt(day("1995-03-15"))),
          toLines,
        )
        .groupBy("o_orderkey", "o_orderdate", "o_shippriority")
        .summarise(revenue)
        .relocate("revenue", { after: "o_orderkey" })
        .arrange(desc("revenue"), "o_orderdate")
        .head(10),
    4: () =>
      orders
        .filter((c) => during(c.o_orderdate, "1993-07-01", "1993-10-01"))
        .semiJoin(late, toLines)
        .count("o_orderpriority")
        .arrange("o_orderpriority"),
    5: () =>
      customer
        .innerJoin(
          orders.filter((c) => during(c.o_orderdate, "1994-01-01", "1995-01-01")),
          toOrders,
        )
        .innerJoin(lineitem, toLines)
        .innerJoin(supplier, { by: { l_suppkey: "s_suppkey", c_nationkey: "s_nationkey" } })
        .innerJoin(nationsOf("ASIA"), { by: { c_nationkey: "n_nationkey" } })
        .groupBy("n_name")
        .summarise(revenue)
        .arrange(desc("revenue")),
    6: () =>
      lineitem
        .filter((c) => during(c.l_shipdate, "1994-01-01", "1995-01-01"))
        .filter((c) => c.l_discount.between(0.05, 0.07).and(c.l_quantity.lt(24)))
        .summarise((c) => ({ revenue: c.l_extendedprice.mul(c.l_discount).sum() })),
    7: () => {
      const pair = (key, name) => nationAs(key, name).filter((c) => c[name].isIn(["FRANCE", "GERMANY"]));
      return lineitem
        .filter((c) => during(c.l_shipdate, "1995-01-01", "1997-01-01"))
        .innerJoin(supplier.innerJoin(pair("s_nationkey", "supp_nation"), { by: "s_nationkey" }), ofSupplier)
        .innerJoin(orders, ofOrder)
        .innerJoin(customer.innerJoin(pair("c_nationkey", "cust_nation"), { by: "c_nationkey" }), {
          by: { o_custkey: "c_custkey" },
        })
        .filter((c) => c.supp_nation.ne(c.cust_nation))
        .mutate((c) => ({ l_year: c.l_shipdate.year() }))
        .groupBy("supp_nation", "cust_nation", "l_year")
        .summarise(revenue)
        .arrange("supp_nation", "cust_nation", "l_year");
    },
    8: () =>
      lineitem
        .semiJoin(
          part.filter((c) => c.p_type.eq("ECONOMY ANODIZED STEEL")),
          ofPart,
        )
        .innerJoin(supplier, ofSupplier)
        .innerJoin(
          orders.filter((c) => during(c.o_orderdate, "1995-01-01", "1997-01-01")),
          ofOrder,
        )
        .innerJoin(customer, { by: { o_custkey: "c_custkey" } })
        .semiJoin(nationsOf("AMERICA"), { by: { c_nationkey: "n_nationkey" } })
        .innerJoin(nation, inNation)
        .mutate((c) => ({ o_year: c.o_orderdate.year() }))
        .groupBy("o_year")
        .summarise((c) => ({ mkt_share: ifElse(c.n_name.eq("BRAZIL"), net(c), 0).sum().div(net(c).sum()) }))
        .arrange("o_year"),
    9: () =>
      lineitem
        .innerJoin(
          part.filter((c) => c.p_name.contains("green")),
          ofPart,
        )
        .innerJoin(supplier, ofSupplier)
        .innerJoin(partsupp, { by: { l_suppkey: "ps_suppkey", l_partkey: "ps_partkey" } })
        .innerJoin(orders, ofOrder)
        .innerJoin(nation, inNation)
        .mutate((c) => ({ o_year: c.o_orderdate.year() }))
        .groupBy("n_name", "o_year")
        .summarise((c) => ({ sum_profit: net(c).sub(c.ps_supplycost.mul(c.l_quantity)).sum() }))
        .arrange("n_name", desc("o_year")),
    10: () =>
      customer
        .innerJoin(
          orders.filter((c) => during(c.o_orderdate, "1993-10-01", "1994-01-01")),
          toOrders,
        )
        .innerJoin(
          lineitem.filter((c) => c.l_returnflag.eq("R")),
          toLines,
        )
        .innerJoin(nation, { by: { c_nationkey: "n_nationkey" } })
        .groupBy("c_custkey", "c_name", "c_acctbal", "n_name", "c_address", "c_phone", "c_comment")
        .summarise(revenue)
        .relocate("revenue", { after: "c_name" })
        .arrange(desc("revenue"))
        .head(20),
    11: () =>
      partsupp
        .innerJoin(supplier.innerJoin(nationNamed("GERMANY"), inNation), { by: { ps_suppkey: "s_suppkey" } })
        .groupBy("ps_partkey")
        .summarise((c) => ({ value: c.ps_supplycost.mul(c.ps_availqty).sum() }))
        .filter((c) => c.value.mul(10_000).gt(c.value.sum()))
        .arrange(desc("value")),
    12: () =>
      lineitem
        .filter((c) => c.l_shipmode.isIn(["MAIL", "SHIP"]).and(during(c.l_receiptdate, "1994-01-01", "1995-01-01")))
        .filter((c) => c.l_commitdate.lt(c.l_receiptdate).and(c.l_shipdate.lt(c.l_commitdate)))
        .innerJoin(orders, ofOrder)
        .mutate((c) => ({ urgent: c.o_orderpriority.isIn(["1-URGENT", "2-HIGH"]) }))
        .groupBy("l_shipmode")
        .summarise((c) => ({ high_line_count: c.urgent.sum(), low_line_count: c.urgent.not().sum() }))
        .arrange("l_shipmode"),
    13: () =>
      customer
        .leftJoin(
          orders.filter((c) => c.o_comment.like("%special%requests%").not()),
          toOrders,
        )
        .groupBy("c_custkey")
        .summarise((c) => ({ c_count: c.o_orderkey.count() }))
        .count("c_count")
        .arrange(desc("n"), desc("c_count")),
    14: () =>
      lineitem
        .filter((c) => during(c.l_shipdate, "1995-09-01", "1995-10-01"))
        .innerJoin(part, ofPart)
        .summarise((c) => ({
          promo_revenue: ifElse(c.p_type.startsWith("PROMO"), net(c), 0).sum().mul(100).div(net(c).sum()),
        })),
    15: () => {
      const best = lineitem
        .filter((c) => during(c.l_shipdate, "1996-01-01", "1996-04-01"))
        .groupBy("l_suppkey")
        .summarise(revenue)
        .sliceMax("revenue");
      return supplier
        .innerJoin(best, { by: { s_suppkey: "l_suppkey" } })
        .select("s_suppkey", "s_name", "s_address", "s_phone", "revenue")
        .arrange("s_suppkey");
    },
    16: () =>
      partsupp
        .antiJoin(
          supplier.filter((c) => c.s_comment.like("%Customer%Complaints%")),
          { by: { ps_suppkey: "s_suppkey" } },
        )
        .innerJoin(part, { by: { ps_partkey: "p_partkey" } })
        .filter((c) => c.p_brand.ne("Brand#45").and(c.p_type.startsWith("MEDIUM POLISHED").not()))
        .filter((c) => c.p_size.isIn([49, 14, 23, 45, 19, 3, 36, 9]))
        .groupBy("p_brand", "p_type", "p_size")
        .summarise((c) => ({ supplier_cnt: c.ps_suppkey.nDistinct({ dropNull: true }) }))
        .arrange(desc("supplier_cnt"), "p_brand", "p_type", "p_size"),
    17: () =>
      lineitem
        .semiJoin(
          part.filter((c) => c.p_brand.eq("Brand#23").and(c.p_container.eq("MED BOX"))),
          ofPart,
        )
        .groupBy("l_partkey")
        .filter((c) => c.l_quantity.mul(5).lt(c.l_quantity.mean()))
        .ungroup()
        .summarise((c) => ({ avg_yearly: c.l_extendedprice.sum().div(7) })),
    18: () => {
      const large = lineitem
        .groupBy("l_orderkey")
        .summarise((c) => ({ quantity: c.l_quantity.sum() }))
        .filter((c) => c.quantity.gt(300));
      return customer
        .innerJoin(orders.innerJoin(large, toLines), toOrders)
        .select("c_name", "c_custkey", "o_orderkey", "o_orderdate", "o_totalprice", "quantity")
        .arrange(desc("o_totalprice"), "o_orderdate")
        .head(100);
    },
    19: () => {
      const offer = (c, brand, size, containers, least, largest) =>
        c.p_brand
          .eq(brand)
          .and(c.p_container.isIn(containers.map((kind) => `${size} ${kind}`)))
          .and(c.l_quantity.between(least, least + 10))
          .and(c.p_size.between(1, largest));
      return lineitem
        .filter((c) => c.l_shipmode.isIn(["AIR", "AIR REG"]).and(c.l_shipinstruct.eq("DELIVER IN PERSON")))
        .innerJoin(part, ofPart)
        .filter((c) =>
          offer(c, "Brand#12", "SM", ["CASE", "BOX", "PACK", "PKG"], 1, 5)
            .or(offer(c, "Brand#23", "MED", ["BAG", "BOX", "PKG", "PACK"], 10, 10))
            .or(offer(c, "Brand#34", "LG", ["CASE", "BOX", "PACK", "PKG"], 20, 15)),
        )
        .summarise(revenue);
    },
    20: () => {
      const shipped = lineitem
        .filter((c) => during(c.l_shipdate, "1994-01-01", "1995-01-01"))
        .semiJoin(
          part.filter((c) => c.p_name.startsWith("forest")),
          ofPart,
        )
        .groupBy("l_partkey", "l_suppkey")
        .summarise((c) => ({ quantity: c.l_quantity.sum() }));
      const excess = partsupp
        .innerJoin(shipped, { by: { ps_partkey: "l_partkey", ps_suppkey: "l_suppkey" } })
        .filter((c) => c.ps_availqty.mul(2).gt(c.quantity));
      return supplier
        .semiJoin(nationNamed("CANADA"), inNation)
        .filter((c) => c.s_suppkey.isIn(excess.select("ps_suppkey")))
        .select("s_name", "s_address")
        .arrange("s_name");
    },
    21: () => {
      const byAnother = { by: (l, r) => l.l_orderkey.eq(r.l_orderkey).and(l.l_suppkey.ne(r.l_suppkey)) };
      return late
        .innerJoin(supplier.semiJoin(nationNamed("SAUDI ARABIA"), inNation), ofSupplier)
        .semiJoin(
          orders.filter((c) => c.o_orderstatus.eq("F")),
          ofOrder,
        )
        .semiJoin(lineitem, byAnother)
        .antiJoin(late, byAnother)
        .count("s_name")
        .arrange(desc("n"), "s_name")
        .head(100);
    },
    22: () => {
      const chosen = customer
        .mutate((c) => ({ cntrycode: c.c_phone.slice(0, 2) }))
        .filter((c) => c.cntrycode.isIn(["13", "31", "23", "29", "30", "18", "17"]));
      const typical = chosen.filter((c) => c.c_acctbal.gt(0)).summarise((c) => ({ mean: c.c_acctbal.mean() }));
      return chosen
        .filter((c) => c.c_acctbal.gt(scalar(typical)))
        .antiJoin(orders, toOrders)
        .groupBy("cntrycode")
        .summarise((c) => ({ numcust: n(), totacctbal: c.c_acctbal.sum() }))
        .arrange("cntrycode");
    },
  };
}

const TABLES = ["customer", "lineitem", "nation", "orders", "part", "partsupp", "region", "supplier"];

/** Reads the tables, and registers them under the names that the SQL uses. */
export async function tpchTables(spark, folder) {
  const open = async (name) => [name, await (await spark.read.parquet(`${folder}/${name}.parquet`)).register(name)];
  return Object.fromEntries(await Promise.all(TABLES.map(open)));
}
